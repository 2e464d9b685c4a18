"""What the tests' own servers share."""

import threading


class LoopbackServer:
    """A context manager that runs a `socketserver` server on a thread, over TLS if it is given a context."""

    def __init__(self, server, tls=None):
        self._server = server
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
