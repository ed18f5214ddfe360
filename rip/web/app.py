"""The web application: its guards, its uploads and tasks, and the server that runs it."""

import importlib
import secrets
from collections.abc import Callable, Sequence
from contextlib import closing, nullcontext

from flask import Blueprint, Flask, Response, request, send_file
from waitress.server import create_server
from werkzeug.exceptions import BadRequest, HTTPException, RequestEntityTooLarge

from rip.base.errors import RipError
from rip.web import calibrating, guards, lists, papers, printing
from rip.web.desk import Desk, desk
from rip.web.launch import browser_opened
from rip.web.tasks import Result

MAX_UPLOAD_BYTES = 512 << 20

_MAX_OTHER_BYTES = 1 << 20
# Some devices and screens need these, and their first view should not wait for the import.
_SLOW_TO_IMPORT = ("scipy.fft", "scipy.interpolate", "scipy.ndimage", "scipy.optimize")

routes = Blueprint("desk", __name__)


def make_app(held: Desk, token: str) -> Flask:
    app = Flask(__name__, static_url_path=f"/{token}/static")
    app.extensions["desk"] = held
    app.config["MAX_CONTENT_LENGTH"] = _MAX_OTHER_BYTES
    for part in (routes, lists.routes, printing.routes, calibrating.routes, papers.routes):
        app.register_blueprint(part, url_prefix=f"/{token}/api")
    app.add_url_rule(f"/{token}/", "page", lambda: app.send_static_file("index.html"))
    app.before_request(lambda: guards.refuse_strangers(token))
    app.before_request(guards.refuse_other_sites)
    app.after_request(guards.with_headers)
    app.register_error_handler(RipError, lambda error: _refusal(str(error), 422))
    app.register_error_handler(HTTPException, lambda error: _refusal(error.description, error.code))
    return app


def run(port: int, printers: Sequence[str], *, browser: bool, say: Callable[[str], None]) -> None:
    """Serves the page on loopback until the process is interrupted. Port 0 takes a free one."""
    for module in _SLOW_TO_IMPORT:
        importlib.import_module(module)
    token = secrets.token_hex(16)
    with closing(Desk(printers)) as held:
        try:
            server = create_server(
                make_app(held, token),
                host=guards.LOOPBACK,
                port=port,
                threads=8,
                max_request_body_size=MAX_UPLOAD_BYTES,
            )
        except OSError as error:
            raise RipError(
                f"--port: {port} cannot be used ({error.strerror}). Give another, or leave it out."
            ) from None
        address = f"http://{guards.LOOPBACK}:{vars(server)['effective_port']}/{token}/"
        say(f"The page is at {address} until you press Ctrl-C.")
        with browser_opened(address) if browser else nullcontext():
            server.run()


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
