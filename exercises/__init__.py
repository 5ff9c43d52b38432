"""The problem sets, and the instructor's commands to release and grade them."""

import sys

# nbformat imports jsonschema, which would spend seconds on a grammar that notebooks never use.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
