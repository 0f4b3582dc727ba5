"""`make generate`: rewrite the generated files in the checkout."""

from pathlib import Path

from nodekeeper.tools.generate.files import generated_files

for name, text in generated_files().items():
    (Path(__file__).resolve().parents[2] / name).write_text(text, encoding="utf-8")
    print(name)
