"""gapgrad app: open the dashboard."""

import argparse
import os
import sys

from gapgrad_core.errors import InputError
from gapgrad_core.paths import ROOT


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="the port (default: 8501, or the next free one)")
    parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 serves the network (default: this machine only)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser window")


def run(arguments: argparse.Namespace) -> None:
    from streamlit.web import cli  # Slow to import, and --help does not need it.

    if arguments.port is not None and not 0 < arguments.port < 2**16:
        raise InputError(f"There is no port {arguments.port}. Choose one from 1 to 65535, such as 8501.")
    options = ["--server.address", arguments.host, "--server.fileWatcherType", "none"]
    if arguments.port:
        options += ["--server.port", str(arguments.port)]
    if arguments.no_browser or (sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)):
        options += ["--server.headless", "true"]
    # Streamlit reads the theme and the privacy settings from .streamlit/ beside app.py.
    cli.main(["run", str(ROOT / "app.py"), *options], prog_name="streamlit")
