"""Serving the page to this computer alone."""

import socket
import webbrowser
from collections.abc import Awaitable, Callable
from pathlib import Path

import gradio as gr
import uvicorn
from fastapi import FastAPI, Request, Response

from unrolled.errors import UnrolledError
from unrolled.preview.page import STYLE, Page
from unrolled.preview.session import Source

MOST_UPLOAD = "500mb"
_HOST = "127.0.0.1"
_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'"


def _application(page: Page, port: int) -> FastAPI:
    app, hosts = FastAPI(openapi_url=None), {f"{name}:{port}" for name in (_HOST, "localhost")}

    @app.middleware("http")
    async def keep_to_ourselves(
        request: Request, respond: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        """No other site may use the page, and the browser may fetch nothing for it elsewhere."""
        host = request.headers.get("host")
        if host not in hosts or request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return Response(status_code=403)
        response = await respond(request)
        response.headers["Content-Security-Policy"] = _POLICY
        return response

    theme = gr.themes.Default(font=["system-ui", "sans-serif"], font_mono=["monospace"])
    return gr.mount_gradio_app(
        app,
        page.blocks,
        "/",
        allowed_paths=[str(page.folder)],
        max_file_size=MOST_UPLOAD,
        footer_links=[],
        ssr_mode=False,
        mcp_server=False,
        enable_monitoring=False,
        theme=theme,
        css=STYLE,
    )


def serve(sources: list[Source], device: str, port: int, opens_browser: bool, folder: Path) -> None:
    """Until it is interrupted. Port zero takes a free one."""
    try:
        listener = socket.create_server((_HOST, port))
    except (OSError, OverflowError) as error:
        raise UnrolledError(f"cannot listen on port {port}; choose another with --port") from error
    port = listener.getsockname()[1]
    app = _application(Page(sources, device, folder), port)
    print(f"The page is at {(address := f'http://{_HOST}:{port}')}. Ctrl+C ends it.")
    if opens_browser:
        webbrowser.open(address)
    config = uvicorn.Config(app, log_level="critical", timeout_graceful_shutdown=1)
    uvicorn.Server(config).run([listener])
