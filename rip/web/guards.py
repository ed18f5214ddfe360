"""Who may use the page: whoever has its address, from no other site.

The token is the first part of every path. A cookie would not do, because browsers send it to
every port of 127.0.0.1, and so to any other account's server there.
"""

import secrets

from flask import Response, request
from werkzeug.exceptions import Forbidden

LOOPBACK = "127.0.0.1"

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def refuse_strangers(token: str) -> None:
    """Every account on the computer can connect to a loopback port."""
    given = request.path.split("/")[1]
    if not secrets.compare_digest(given.encode(), token.encode()):
        raise Forbidden("This address is incomplete or old. Open the one that rip web printed.")


def refuse_other_sites() -> None:
    """Any site in the user's browser can send requests here, or point a name of its own here."""
    port = request.environ["SERVER_PORT"]
    host = request.headers.get("Host", "").lower()
    names = (LOOPBACK, "localhost")
    if host not in [f"{name}:{port}" for name in names] and not (port == "80" and host in names):
        raise Forbidden(f"This page answers only as {LOOPBACK}:{port} or localhost:{port}.")
    site = request.headers.get("Sec-Fetch-Site", "none")
    linked = request.endpoint == "page"
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}" or not (
        site in ("same-origin", "none") or linked
    ):
        raise Forbidden("This page takes no requests from other sites.")


def with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response
