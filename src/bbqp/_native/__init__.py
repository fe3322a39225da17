"""The extension modules beside `_core`. They share only what a `.pxd` file declares."""
