from typing import Any

OnePort: Any
SOLT: Any
TwoPortOnePath: Any
