"""Put the notebooks, tables and manual into a wheel. An editable install reads them from the checkout."""

from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Bundle(BuildHookInterface):
    def initialize(self, version, build_data):
        if version == "editable":
            return
        root = Path(self.root)
        for path in [
            *root.glob("notebooks/*.*"),
            *root.glob("notebooks/ask/*.ipynb"),
            *root.glob("data/**/*.*"),
            *root.glob("docs/*.md"),
            root / "figures/08_scorecard/key_findings.png",  # the manual shows it
        ]:
            if path.is_file() and not path.name.startswith("."):
                build_data["force_include"][str(path)] = (
                    f"helpers/_bundled/{path.relative_to(root).as_posix()}"
                )
