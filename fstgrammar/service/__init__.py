"""Compiled models behind an HTTP API. It needs the extra `serve`."""

from typing import TYPE_CHECKING

from fstgrammar._lazy import lazy_attributes

if TYPE_CHECKING:
    from fstgrammar.service.app import create_app
    from fstgrammar.service.limits import Limits
    from fstgrammar.service.server import serve
else:
    __getattr__, __dir__ = lazy_attributes(
        __name__, {".app": ["create_app"], ".limits": ["Limits"], ".server": ["serve"]}
    )

__all__ = ["Limits", "create_app", "serve"]
