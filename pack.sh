#!/usr/bin/env bash
# Builds all NuGet packages into artifacts/packages: the libraries, the plugins, the templates and the command line as a .NET tool.
set -euo pipefail
# shellcheck source=build/setup.sh
source "$(dirname "$(realpath "$0")")/build/setup.sh"
require_dotnet
cd "$root"
rm -rf artifacts/packages artifacts/portable

# The tool's plugins are built for no particular platform, unlike those of artifacts/app.
quietly dotnet build build/App.proj -t:PublishApp -c Release -v quiet -p:AppDirectory="$root/artifacts/portable/"
quietly dotnet pack Framework.sln -c Release -v quiet -o artifacts/packages -p:ToolPlugins="$root/artifacts/portable/plugins/"
ls artifacts/packages/*.nupkg
