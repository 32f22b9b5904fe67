"""An aiosmtpd server on a free loopback port, steered by files in the current folder.

It writes its port to `port`, and each message as `N.json`, decoded by Python's own parser.
While `down` exists at the start, connections are refused. A file `reply-NAME` holds the
reply to the recipient NAME, and `stall` keeps back the reply to a message that has arrived.
`password` holds the password or token of the user qa, and `size` the largest size of a message.
With `forge-replies`, refusals follow the reply to STARTTLS before the encryption begins.
"""

import asyncio
import base64
import email
import email.policy
import io
import itertools
import json
import socket
import ssl
import sys
import zipfile
from email.message import EmailMessage
from pathlib import Path

from aiosmtpd.smtp import SMTP, AuthResult, Envelope, LoginPassword, Session


def publish(name: str, text: str) -> None:
    Path("draft").write_text(text)
    Path("draft").rename(name)


async def while_exists(name: str) -> None:
    while Path(name).exists():
        await asyncio.sleep(0.01)


def content_of(part: EmailMessage) -> object:
    if part.get_content_type() != "application/zip":
        return part.get_content()
    archive = zipfile.ZipFile(io.BytesIO(part.get_content()))
    # Windows opens no other method, and some of its versions no ZIP64.
    assert all(file.compress_type == zipfile.ZIP_DEFLATED and file.extract_version <= 20 for file in archive.filelist)
    return {"name": part.get_filename(), "files": {name: archive.read(name).decode() for name in archive.namelist()}}


class Server(SMTP):
    # RFC 4954 asks for this much, for tokens.
    line_length_limit = 12288

    async def push(self, status: str | bytes) -> None:
        if status == "220 Ready to start TLS" and Path("forge-replies").exists():
            status += "\r\n554 Forged" * 5
        await super().push(status)


class Handler:
    def __init__(self) -> None:
        self.numbers = itertools.count()

    async def auth_XOAUTH2(self, server: SMTP, arguments: list[str]) -> AuthResult:
        given = base64.b64decode(arguments[1]) if arguments[1:] else await server.challenge_auth("")
        if given == b"user=qa\1auth=Bearer %s\1\1" % Path("password").read_bytes():
            return AuthResult(success=True)
        await server.challenge_auth('{"status":"401"}')
        beginning = given.split(b"Bearer ")[1][:100].decode()
        return AuthResult(success=False, handled=False, message=f"535 5.7.8 Not {beginning}")

    async def handle_RCPT(
        self, server: SMTP, session: Session, envelope: Envelope, address: str, options: list[str]
    ) -> str:
        reply = Path("reply-" + address.split("@")[0])
        if reply.exists():
            with open("turned-away", "a") as record:
                print(address, file=record)
            return reply.read_text()
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server: SMTP, session: Session, envelope: Envelope) -> str:
        raw = envelope.original_content
        message = email.message_from_bytes(raw.replace(b"\r\n", b"\n"), policy=email.policy.default)
        leaves = [part for part in message.walk() if not part.is_multipart()]
        received = {
            "recipients": envelope.rcpt_tos,
            "encrypted": server.transport.get_extra_info("ssl_object") is not None,
            "authenticated": bool(session.authenticated),
            "headers": {name: str(value) for name, value in message.items()},
            "parts": {part.get_content_type(): content_of(part) for part in leaves},
            "raw": raw.decode("latin-1"),
        }
        publish(f"{next(self.numbers)}.json", json.dumps(received))
        await while_exists("stall")
        return "250 OK"


def authenticate(
    server: SMTP, session: Session, envelope: Envelope, mechanism: str, data: LoginPassword
) -> AuthResult:
    if (data.login, data.password) == (b"qa", Path("password").read_bytes()):
        return AuthResult(success=True)
    # As a careless server would, it repeats what it was given.
    encoded = base64.b64encode(b"\0%s\0%s" % (data.login, data.password)).decode()
    return AuthResult(success=False, handled=False, message=f"535 5.7.8 Not {data.password.decode()} ({encoded})")


async def serve(encryption: str) -> None:
    context = None
    if encryption != "plain":
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        context.load_cert_chain("server.pem", "server.key")
    handler = Handler()

    def protocol() -> SMTP:
        return Server(
            handler,
            data_size_limit=int(Path("size").read_text()) if Path("size").exists() else 1 << 25,
            hostname="mail.example.org",
            tls_context=context if encryption == "starttls" else None,
            require_starttls=encryption == "starttls",
            authenticator=authenticate,
            auth_required=Path("password").exists(),
            auth_require_tls=encryption == "starttls",
        )

    listener = socket.socket()
    listener.bind(("127.0.0.1", 0))
    if not Path("down").exists():
        listener.listen()
    publish("port", str(listener.getsockname()[1]))
    await while_exists("down")
    loop = asyncio.get_running_loop()
    server = await loop.create_server(protocol, sock=listener, ssl=context if encryption == "implicit" else None)
    await server.serve_forever()


asyncio.run(serve(sys.argv[1]))
