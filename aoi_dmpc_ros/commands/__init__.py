"""The commands of ``aoi-dmpc``, a module each, imported only when called."""
