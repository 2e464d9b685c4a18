"""The real Apprise against a local server."""

import html
import io
import logging
import re

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Sink
from aiosmtpd.smtp import AuthResult
from markdown_it import MarkdownIt
from pydantic import SecretStr

from icemon.config import Settings
from icemon.errors import IcemonError
from icemon.outputs.notify.destination import DeliveryError, Destination
from icemon.outputs.notify.wording import Notification, trial_notification
from tests.support.programs import free_port
from tests.support.webhook import HOSTILE_STATION, SECRET


@pytest.fixture
def log(caplog):
    """All that reaches the root logger, as in the daemon. `caplog` would listen to muted loggers too."""
    caplog.set_level(logging.DEBUG)
    handler = logging.StreamHandler(io.StringIO())
    logging.root.addHandler(handler)
    yield handler.stream
    logging.root.removeHandler(handler)


@pytest.fixture
def mail_server():
    def check(_server, _session, _envelope, _mechanism, login):
        return AuthResult(success=login.password == b"right", handled=False)

    server = Controller(Sink(), "127.0.0.1", free_port(), authenticator=check, auth_require_tls=False)
    logging.getLogger("mail.log").propagate = False  # it would log the password itself
    server.start()
    yield server
    server.stop()


def send(url, station="lake"):
    Destination(SecretStr(url), 1).send(trial_notification(Settings(station=station)))


def text_in(page):
    """What a reader sees of HTML, which must hold no markup but for line breaks and quoting."""
    bare = re.sub(r"</?(p|br|code) ?/?>", "", page)
    assert "<" not in bare
    return html.unescape(bare).replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize("station", [HOSTILE_STATION, "# *a* _b_ [c](d) <i>"])
def test_a_name_stays_text_in_every_format(webhook, station):
    for form in ("text", "html", "markdown"):
        send(f"{webhook.apprise_url}&format={form}", station)
    send(f"mmost://{webhook.address}/{SECRET}", station)  # takes "text", and renders it as Markdown

    as_text, as_html, as_markdown, in_a_chat = webhook.taken
    assert station in as_text["message"]
    assert station in text_in(as_html["message"])
    assert station in text_in(MarkdownIt().render(as_markdown["message"]))
    assert station in text_in(MarkdownIt().render(in_a_chat["text"]))


@pytest.mark.parametrize(("status", "words"), [(401, "status 401; check"), (503, "status 503; it may be")])
def test_a_refusal_gives_its_status_and_no_secret(webhook, log, status, words):
    webhook.status = status
    with pytest.raises(DeliveryError, match=words) as refusal:
        send(webhook.apprise_url + "&retry=3&optional=yes")
    assert len(webhook.tried) == 1
    assert SECRET not in str(refusal.value) + log.getvalue()


def test_a_closed_port_is_named_as_such():
    with pytest.raises(DeliveryError, match="cannot be reached"):
        send(f"json://127.0.0.1:{free_port()}/")


def test_an_untrusted_certificate_is_named_as_such(broker):
    broker.require_tls()  # any server will do, since the handshake comes first
    broker.start()
    with pytest.raises(DeliveryError, match="certificate is not trusted"):
        send(f"jsons://127.0.0.1:{broker.port}/")


def test_a_wrong_mail_password_is_told_apart_from_a_network_fault(mail_server, log):
    def url(password, port=mail_server.port, scheme="mailto"):
        return f"{scheme}://me:{password}@127.0.0.1:{port}?from=me@example.com&to=me@example.com"

    send(url("right"))
    with pytest.raises(DeliveryError, match="refuses the user name or password") as refusal:
        send(url(SECRET))
    assert SECRET not in str(refusal.value) + log.getvalue()
    with pytest.raises(DeliveryError, match="no TLS; check the URL's port and mode"):
        send(url("right", scheme="mailtos"))
    with pytest.raises(DeliveryError, match="cannot be reached"):
        send(url("right", free_port()))


@pytest.mark.parametrize("url", [f"nosuch://{SECRET}", f"tgram://{SECRET}", f"json://[{SECRET}"])
def test_a_bad_url_is_refused_by_its_number(url, log):
    with pytest.raises(IcemonError, match="URL number 3") as refusal:
        Destination(SecretStr(url), 3)
    assert SECRET not in str(refusal.value) + log.getvalue()


@pytest.mark.parametrize("form", ["text", "markdown"])
def test_a_note_of_several_lines_calls_nobody_and_makes_no_markup_in_a_chat(webhook, form):
    note = "@channel, see <@123>\n# [this](http://x) `now`\n> *please*"
    url = SecretStr(f"mmost://{webhook.address}/{SECRET}?format={form}")
    Destination(url, 1).send(Notification("Ice UNSAFE: closed", note, "failure"))
    [post] = webhook.taken
    assert not re.search(r"@\w", post["text"])
    assert "please" in text_in(MarkdownIt().render(post["text"].partition("\n")[2]))


@pytest.mark.parametrize(
    ("url", "server"),
    [
        ("ntfys://ntfy.sjö.se/ice", "ntfy.xn--sj-gka.se"),
        ("ntfys://ntfy.sjö.se:8443/ice?mode=private&priority=high", "ntfy.xn--sj-gka.se"),
        ("ntfys://tk_token@ntfy.sjö.se/ice", "ntfy.xn--sj-gka.se"),
        ("ntfy://nas.local:8080/ice", "nas.local"),
        ("ntfys://ntfy.sh/ice", "ntfy.sh"),
        ("ntfys://ice", None),
    ],
)
def test_an_ntfy_url_that_names_a_server_never_goes_to_the_public_one(url, server):
    [service] = Destination(SecretStr(url), 1)._apprise
    assert (service.host or None, service.topics) == (server, ["ice"])
