"""Finding out, before Qt would abort, that a window cannot be opened. It imports no Qt."""

import ctypes
import os
import sys
from collections.abc import Callable, Mapping

from ...core.errors import GridleewayError

# Each library that Qt's wheels do not bring, with its package in Debian or Ubuntu and in Fedora.
COMMON = {
    "libEGL.so.1": ("libegl1", "mesa-libEGL"),
    "libGL.so.1": ("libgl1", "mesa-libGL"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
X11 = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
}
NO_WINDOW = "the commands in 'gridleeway --help' need none"


def require_display() -> None:
    if sys.platform.startswith("linux"):
        check_linux(os.environ, _loads, _x_server_answers)


def check_linux(
    environment: Mapping[str, str], loads: Callable[[str], bool], answers: Callable[[], bool]
) -> None:
    wayland = "wayland" if environment.get("WAYLAND_DISPLAY") else ""
    on_x11 = (environment.get("QT_QPA_PLATFORM") or wayland or "xcb") == "xcb"
    missing = [packages for name, packages in (COMMON | (X11 if on_x11 else {})).items() if not loads(name)]
    if missing:
        debian, fedora = (" ".join(dict.fromkeys(names)) for names in zip(*missing, strict=True))
        raise GridleewayError(
            f"The window needs system libraries that are missing: run 'sudo apt install {debian}' "
            f"(on Fedora, 'sudo dnf install {fedora}')."
        )
    if on_x11 and not environment.get("DISPLAY"):
        raise GridleewayError(
            f"There is no display to open the window on, as DISPLAY is not set; {NO_WINDOW}."
        )
    if on_x11 and not answers():
        raise GridleewayError(f"The display {environment['DISPLAY']} cannot be opened; {NO_WINDOW}.")


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    # It stays open: a bare X server resets when its last client leaves, and would then refuse Qt.
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(None, None)))
