"""The check for the optional packages that training needs."""

from importlib.util import find_spec

from rig_drivers.errors import InputError

_PACKAGES = {"sklearn": "scikit-learn", "scipy": "SciPy"}


def require_extra() -> None:
    """Check that the optional packages are installed. Call it before importing a module that uses them."""
    if missing := [name for module, name in _PACKAGES.items() if find_spec(module) is None]:
        raise InputError(f"this needs {' and '.join(missing)}; in mlc-rig's folder, run: pip install '.[train]'")
