"""The web application: its uploads and tasks, and the server that runs it."""

import importlib
import secrets
from collections.abc import Callable
from contextlib import closing, nullcontext

from flask import Blueprint, Flask, Response, request, send_file
from waitress.server import create_server
from werkzeug.exceptions import BadRequest, HTTPException, RequestEntityTooLarge

from rip.base.errors import RipError
from rip.web import calibrating, guards, offer, papers, printers, printing, remembered
from rip.web.launch import browser_opened
from rip.web.tasks import Result
from rip.web.wording import refusal, reworded
from rip.web.workspace import Workspace, workspace

MAX_UPLOAD_BYTES = 512 << 20

_MAX_OTHER_BYTES = 1 << 20
# Some devices and screens need these, and their first view should not wait for the import.
_SLOW_TO_IMPORT = ("scipy.fft", "scipy.interpolate", "scipy.ndimage", "scipy.optimize")

routes = Blueprint("files", __name__)


def make_app(held: Workspace, token: str) -> Flask:
    app = Flask(__name__, static_url_path=f"/{token}/static")
    app.extensions["workspace"] = held
    app.config["MAX_CONTENT_LENGTH"] = _MAX_OTHER_BYTES
    parts = (calibrating, offer, papers, printers, printing, remembered)
    for each in (routes, *(part.routes for part in parts)):
        app.register_blueprint(each, url_prefix=f"/{token}/api")
    app.add_url_rule(f"/{token}/", "page", lambda: app.send_static_file("index.html"))
    app.before_request(lambda: guards.refuse_strangers(token))
    app.before_request(guards.refuse_other_sites)
    app.after_request(guards.with_headers)
    app.register_error_handler(RipError, lambda error: (refusal(str(error)), 422))
    app.register_error_handler(HTTPException, lambda e: ({"error": e.description}, e.code))
    return app


def run(port: int, printer: str | None, *, browser: bool, say: Callable[[str], None]) -> None:
    """Serves the page on loopback until the process is interrupted. Port 0 takes a free one."""
    for module in _SLOW_TO_IMPORT:
        importlib.import_module(module)
    token = secrets.token_hex(16)
    with closing(Workspace(printer)) as held:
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


@routes.post("/files")
def upload() -> Result:
    request.max_content_length = MAX_UPLOAD_BYTES
    try:
        file = request.files.get("file")
    except RequestEntityTooLarge:
        raise RequestEntityTooLarge(
            f"The file is over the page's limit of {MAX_UPLOAD_BYTES >> 20} MB."
        ) from None
    if file is None:
        raise BadRequest("The request holds no file.")
    key, path = workspace().new_file(file.filename or "")
    file.save(path)
    return {"id": key}


@routes.get("/files/<key>")
def download(key: str) -> Response:
    return send_file(workspace().file(key), "application/octet-stream", as_attachment=True)


@routes.post("/files/<key>/discard")
def discard(key: str) -> Result:
    workspace().discard(key)
    return {}


@routes.get("/tasks/<name>")
def task_state(name: str) -> Result:
    """A result's `words` and `notes` are sentences from below, and so need rewording."""
    state = workspace().tasks[name].state()
    if "error" in state:
        return refusal(state["error"])
    if result := state.get("result"):
        said = {key: reworded(result[key]) for key in ("words", "notes") if key in result}
        return {"result": result | said}
    return state


@routes.post("/tasks/<name>/cancel")
def cancel(name: str) -> Result:
    workspace().tasks[name].cancelled.set()
    return {}
