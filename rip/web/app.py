"""The web application: its guards, its uploads and tasks, and the server that runs it."""

import importlib
import threading
import webbrowser
from collections.abc import Callable, Sequence
from contextlib import closing

from flask import Blueprint, Flask, Response, request, send_file
from waitress.server import create_server
from werkzeug.exceptions import BadRequest, Forbidden, HTTPException, RequestEntityTooLarge

from rip.base.errors import RipError
from rip.web import calibrating, lists, papers, printing
from rip.web.desk import Desk, desk
from rip.web.tasks import Result

MAX_UPLOAD_BYTES = 512 << 20

_MAX_OTHER_BYTES = 1 << 20
_LOOPBACK = "127.0.0.1"
# Some devices and screens need these, and their first view should not wait for the import.
_SLOW_TO_IMPORT = ("scipy.fft", "scipy.interpolate", "scipy.ndimage", "scipy.optimize")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}

routes = Blueprint("desk", __name__)


def make_app(held: Desk) -> Flask:
    app = Flask(__name__)
    app.extensions["desk"] = held
    app.config["MAX_CONTENT_LENGTH"] = _MAX_OTHER_BYTES
    for part in (routes, lists.routes, printing.routes, calibrating.routes, papers.routes):
        app.register_blueprint(part, url_prefix="/api")
    app.add_url_rule("/", "page", lambda: app.send_static_file("index.html"))
    app.before_request(_refuse_other_sites)
    app.after_request(_with_headers)
    app.register_error_handler(RipError, lambda error: _refusal(str(error), 422))
    app.register_error_handler(HTTPException, lambda error: _refusal(error.description, error.code))
    return app


def run(port: int, printers: Sequence[str], *, browser: bool, say: Callable[[str], None]) -> None:
    """Serves the page on loopback until the process is interrupted. Port 0 takes a free one."""
    for module in _SLOW_TO_IMPORT:
        importlib.import_module(module)
    with closing(Desk(printers)) as held:
        try:
            server = create_server(
                make_app(held),
                host=_LOOPBACK,
                port=port,
                threads=8,
                max_request_body_size=MAX_UPLOAD_BYTES,
            )
        except OSError as error:
            raise RipError(
                f"--port: {port} cannot be used ({error.strerror}). Give another, or leave it out."
            ) from None
        address = f"http://{_LOOPBACK}:{vars(server)['effective_port']}/"
        say(f"The page is at {address} until you press Ctrl-C.")
        if browser:  # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.run()


def _refuse_other_sites() -> None:
    """Any site in the user's browser can send requests here, or point a name of its own here."""
    port = request.environ["SERVER_PORT"]
    host = request.headers.get("Host", "").lower()
    names = (_LOOPBACK, "localhost")
    if host not in [f"{name}:{port}" for name in names] and not (port == "80" and host in names):
        raise Forbidden(f"This page answers only as {_LOOPBACK}:{port} or localhost:{port}.")
    site = request.headers.get("Sec-Fetch-Site", "none")
    linked = request.path == "/" and request.method == "GET"
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}" or not (
        site in ("same-origin", "none") or linked
    ):
        raise Forbidden("This page takes no requests from other sites.")


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response


def _refusal(message: str, status: int) -> tuple[Result, int]:
    return {"error": desk().without_folders(message)}, status


@routes.post("/uploads")
def upload() -> Result:
    request.max_content_length = MAX_UPLOAD_BYTES
    try:
        file = request.files.get("file")
    except RequestEntityTooLarge:
        raise RequestEntityTooLarge(
            f"The file is over the page's limit of {MAX_UPLOAD_BYTES >> 20} MB. Use rip render."
        ) from None
    if file is None:
        raise BadRequest("The request holds no file.")
    key, path = desk().new_file(file.filename or "")
    file.save(path)
    return {"id": key}


@routes.get("/files/<key>")
def download(key: str) -> Response:
    return send_file(desk().file(key), "application/octet-stream", as_attachment=True)


@routes.get("/tasks/<name>")
def task_state(name: str) -> Result:
    state: Result = desk().without_folders(desk().tasks[name].state())
    return state


@routes.post("/tasks/<name>/cancel")
def cancel(name: str) -> Result:
    desk().tasks[name].cancelled.set()
    return {}
