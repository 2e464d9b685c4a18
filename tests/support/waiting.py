import time


def wait_for(condition, what, timeout_s=60):
    """The condition's first truthy value. `what` is a text, or a function that gives one on failure."""
    deadline_s = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline_s, f"gave up waiting for {what() if callable(what) else what}"
        time.sleep(0.1)
    return result
