from typing import Any

renormalize_s: Any
