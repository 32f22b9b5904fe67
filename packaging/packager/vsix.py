"""The extension for VS Code, with the program for one system."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Mapping
from pathlib import Path
from xml.sax.saxutils import escape

from .archives import File, below, write_zip
from .project import CHECKOUT, Failure, output
from .target import Target

SOURCE = CHECKOUT / "editors" / "vscode"
THIRD_PARTY = "THIRD-PARTY-LICENSES"

MANIFEST = """\
<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="{name}" Version="{version}" Publisher="{publisher}" \
TargetPlatform="{platform}"/>
    <DisplayName>{displayName}</DisplayName>
    <Description xml:space="preserve">{description}</Description>
    <Properties>
      <Property Id="Microsoft.VisualStudio.Code.Engine" Value="{engine}"/>
      <Property Id="Microsoft.VisualStudio.Code.ExtensionKind" Value="workspace"/>
    </Properties>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets>
    <Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" \
Addressable="true"/>
    <Asset Type="Microsoft.VisualStudio.Services.Content.Details" Path="extension/README.md" \
Addressable="true"/>
  </Assets>
</PackageManifest>
"""

CONTENT_TYPES = b"""\
<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension=".exe" ContentType="application/octet-stream"/>
  <Default Extension=".js" ContentType="application/javascript"/>
  <Default Extension=".json" ContentType="application/json"/>
  <Default Extension=".md" ContentType="text/markdown"/>
  <Default Extension=".svg" ContentType="image/svg+xml"/>
  <Default Extension=".vsixmanifest" ContentType="text/xml"/>
</Types>
"""


def platform_name(target: Target) -> str | None:
    """VS Code's name for the system, or None if there is no extension for it."""
    processor = {"x86_64": "x64", "aarch64": "arm64"}.get(target.processor)
    if processor and target.is_windows:
        return f"win32-{processor}"
    if processor and target.is_macos:
        return f"darwin-{processor}"
    if processor and target.uses_glibc:
        return f"linux-{processor}"
    return None


def write_vsix(
    out: Path, program: Path, target: Target, version: str, licences: Mapping[str, bytes], date: int
) -> Path:
    platform = platform_name(target)
    if not platform:
        raise Failure(f"there is no extension for VS Code on {target.triple}")
    script, script_licences = bundle()
    package = {**json.loads((SOURCE / "package.json").read_bytes()), "version": version}
    # The script has its libraries in it.
    del package["dependencies"], package["devDependencies"]

    files = {name: File(text) for name, text in licences.items()}
    files[THIRD_PARTY] = File(licences[THIRD_PARTY] + script_licences)
    files["package.json"] = File(json.dumps(package, indent=2).encode())
    files["out/extension.js"] = File(script)
    files[f"bin/{target.program_name}"] = File(program.read_bytes(), is_program=True)
    for path in (SOURCE / "README.md", *sorted(SOURCE.glob("media/*"))):
        files[path.relative_to(SOURCE).as_posix()] = File(path.read_bytes())

    texts = {key: escape(value) for key, value in package.items() if isinstance(value, str)}
    manifest = MANIFEST.format(**texts, platform=platform, engine=package["engines"]["vscode"])
    tree = {
        "extension.vsixmanifest": File(manifest.encode()),
        "[Content_Types].xml": File(CONTENT_TYPES),
        **below("extension", files),
    }
    out.mkdir(parents=True, exist_ok=True)
    vsix = out / f"corpus-{version}-{platform}.vsix"
    write_zip(vsix, tree, date)
    return vsix


def bundle() -> tuple[bytes, bytes]:
    """The extension as one script, and the licences of the libraries in it."""
    output("node", SOURCE / "scripts" / "install.mjs")
    with tempfile.TemporaryDirectory() as folder:
        output("node", SOURCE / "scripts" / "bundle.mjs", folder)
        return Path(folder, "extension.js").read_bytes(), Path(folder, THIRD_PARTY).read_bytes()
