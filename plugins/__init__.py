"""The bundled plugins. The wheel holds this folder as `kcdb_site_gen_plugins`."""
