from typing import Any

OnePort: Any
