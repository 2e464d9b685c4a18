"""Opens an RTSP or HTTP stream with FFmpeg, and says in plain words why one does not open.

The URL may hold a password, and FFmpeg's errors and log quote the URL. So neither leaves this module.
"""

import errno
import hashlib
import logging
import re
import socket
import ssl
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

import av
import av.logging
from pydantic import SecretStr

from icemon.audio.ffmpeg import sound_decoders
from icemon.audio.live.source import NO_AUDIO_S
from icemon.clocks import steady_clock_s
from icemon.errors import IcemonError

CONNECT_S = 8.0
STOPPED = "has stopped sending sound; check the camera and the network"

_OPTIONS = {
    "protocol_whitelist": "rtsp,rtp,tcp,tls,http,https,httpproxy",
    # No playlists: they lead to other addresses, and their sound is tens of seconds old.
    "format_whitelist": "rtsp,aac,asf,au,flac,flv,matroska,mov,mp3,mpegts,mpjpeg,ogg,wav",
    "rtsp_transport": "tcp",
    "analyzeduration": "1000000",  # µs
    "tls_verify": "1",
}
_TLS_PORTS = {"rtsps": 322, "https": 443}
_NO_ROUTE = (errno.EHOSTUNREACH, errno.ENETUNREACH, errno.EHOSTDOWN, errno.ETIMEDOUT)
# FFmpeg's log has each header that the server sent, which is more than its errors tell.
_REDIRECT = re.compile(r"='Location: *(?:(\w+://)(?:[^/\s]*@)?([\w.:\[\]-]+))?", re.IGNORECASE)
_DIGEST = re.compile(r"='WWW-Authenticate: *Digest(?:.*algorithm=\"?([\w-]+))?", re.IGNORECASE)

logging.getLogger("libav").addHandler(logging.NullHandler())
logging.getLogger("libav").propagate = False


class StreamError(IcemonError):
    """Its text continues a sentence that begins with the stream's address."""


class StreamUnreachableError(StreamError):
    """No connection was made, so nothing that is asked of the server would help."""


class RefusedError(StreamError):
    """Trying again soon would change nothing."""


class LoginError(RefusedError):
    """Each further try may bring the camera nearer to locking the account."""


def open_stream(
    url: SecretStr, certificate_sha256: str | None, options: dict[str, str]
) -> av.container.InputContainer:
    """Open the stream or raise StreamError. With a fingerprint, only that certificate is trusted."""
    options = _OPTIONS | options | {"codec_whitelist": sound_decoders()}
    deadline_s = steady_clock_s() + CONNECT_S
    with _trusting(url, certificate_sha256) as trust, _ffmpeg_log() as log:
        try:
            return av.open(
                url.get_secret_value(),
                container_options=options | trust,
                timeout=(CONNECT_S, NO_AUDIO_S),
                metadata_errors="replace",
            )
        except av.FFmpegError as error:
            if steady_clock_s() >= deadline_s:  # FFmpeg then blames whatever it was reading
                raise StreamError("does not answer; check the camera and the network") from None
            text = "\n".join(message for _, _, message in log)
            is_tls_error = any(name == "tls" and level <= av.logging.ERROR for level, name, _ in log)
            if (
                is_tls_error
                and urlsplit(url.get_secret_value()).scheme in _TLS_PORTS
                and not _REDIRECT.search(text)
            ):
                raise _distrust(_fingerprint(_certificate(url)), certificate_sha256) from None
            raise explain(error, text) from None


def explain(error: Exception, log: str = "") -> StreamError:
    """Return the cause and the fix, with nothing of the URL. `log` is FFmpeg's, from the failed attempt."""
    if redirect := _REDIRECT.search(log):
        return LoginError(
            f"redirects to {''.join(redirect.groups('')) or 'another path'}, which then fails; the login is "
            "not passed on, so set audio.url to that stream's own address, with any user's name and password"
        )
    if isinstance(error, av.HTTPUnauthorizedError | av.HTTPForbiddenError):
        algorithm = ["", *_DIGEST.findall(log)][-1].upper()  # FFmpeg answers the last that is offered
        if algorithm.startswith("SHA"):
            return LoginError(
                f"asks for a {algorithm} login, which FFmpeg lacks; "
                "set the digest algorithm to MD5 alone in the camera's security settings"
            )
        return LoginError("refuses the user's name or the password; check them in audio.url")
    if isinstance(error, av.HTTPNotFoundError):
        return StreamError("has no stream at that path; check audio.url against the camera's manual")
    if isinstance(error, av.ExitError):
        return StreamError(STOPPED)
    number = getattr(error, "errno", None)
    if number == errno.EPROTONOSUPPORT or "Nonmatching transport" in log:
        return StreamError(
            "sends only over UDP; turn on RTP over TCP, also called interleaved, in its settings"
        )
    if isinstance(error, av.InvalidDataError | av.ArgumentError):
        return StreamError("gives no stream of sound; a web page or a playlist, such as HLS, will not do")
    if isinstance(error, socket.gaierror) or "Failed to resolve" in log:
        return StreamUnreachableError("cannot be found by that name; check audio.url, or give its IP address")
    cause = getattr(error, "strerror", None) or type(error).__name__
    if isinstance(error, ConnectionError | TimeoutError) or number in _NO_ROUTE:
        return StreamUnreachableError(
            f"cannot be reached ({cause}); check its power, the network and audio.url"
        )
    return StreamError(f"cannot be read ({cause}); check audio.url and the camera's settings")


@contextmanager
def _ffmpeg_log() -> Iterator[list[tuple[int, str, str]]]:
    av.logging.set_level(av.logging.TRACE)
    try:
        with av.logging.Capture() as log:
            yield log
    finally:
        av.logging.set_level(None)


@contextmanager
def _trusting(url: SecretStr, certificate_sha256: str | None) -> Iterator[dict[str, str]]:
    """Yield the options by which FFmpeg trusts the system's authorities, or else that one certificate.

    A factory's certificate does not name the camera's address, so FFmpeg is told to expect the name it has.
    """
    if certificate_sha256 is None:
        ca_file = ssl.get_default_verify_paths().cafile  # PyAV's own library may look elsewhere
        yield {"ca_file": ca_file} if ca_file else {}
        return
    certificate = _certificate(url)
    if _fingerprint(certificate) != certificate_sha256:
        raise _distrust(_fingerprint(certificate), certificate_sha256)
    with _handshake(url, certificate) as connection:  # Python decodes a certificate only once it is trusted
        fields: Any = connection.getpeercert()
    names = [name for kind, name in fields.get("subjectAltName", ()) if kind in ("DNS", "IP Address")]
    names += [name for part in fields.get("subject", ()) for key, name in part if key == "commonName"]
    with tempfile.NamedTemporaryFile("w", suffix=".pem") as file:
        file.write(ssl.DER_cert_to_PEM_cert(certificate))
        file.flush()
        yield {"ca_file": file.name} | ({"verifyhost": names[0]} if names else {})


def _certificate(url: SecretStr) -> bytes:
    with _handshake(url, None) as connection:
        return connection.getpeercert(binary_form=True) or b""


def _handshake(url: SecretStr, trusted: bytes | None) -> ssl.SSLSocket:
    """Connect only to see the certificate. Nothing is sent, so a camera's old ciphers do no harm here."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.set_ciphers("DEFAULT:@SECLEVEL=1")
    context.check_hostname = False
    if trusted:
        context.load_verify_locations(cadata=trusted)
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    else:
        context.verify_mode = ssl.CERT_NONE
    parts = urlsplit(url.get_secret_value())
    try:
        with socket.create_connection(
            (parts.hostname, parts.port or _TLS_PORTS[parts.scheme]), CONNECT_S
        ) as plain:
            return context.wrap_socket(plain, server_hostname=parts.hostname)
    except ssl.SSLCertVerificationError as error:
        raise RefusedError(
            f"has a certificate that cannot be used ({error.verify_message}); "
            "make a new one in the camera's settings, and check the date of this computer"
        ) from None
    except ssl.SSLError:
        raise StreamError(
            "does not speak TLS at that port; check the port, and rtsps:// against rtsp://"
        ) from None
    except OSError as error:
        raise explain(error) from None


def _fingerprint(certificate: bytes) -> str:
    return hashlib.sha256(certificate).hexdigest()


def _distrust(shown: str, trusted: str | None) -> StreamError:
    if shown == trusted:
        return RefusedError(
            "has a certificate that FFmpeg cannot use; make a new one in the camera's settings"
        )
    what = (
        "another certificate than audio.certificate_sha256"
        if trusted
        else "a certificate that is not trusted"
    )
    return RefusedError(
        f'shows {what}; if it is your camera\'s own, set audio.certificate_sha256 = "{shown}"'
    )
