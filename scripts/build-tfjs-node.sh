#!/usr/bin/env bash
# Makes @tensorflow/tfjs-node work where its install script cannot download libtensorflow, by compiling its binding
# against the library inside TensorFlow's Python wheel. Run it in the folder that holds your package.json.
#
# Usage: build-tfjs-node.sh [tensorflow_cpu-….whl]
set -euo pipefail

tfjs_version=4.22.0
wheel_version=2.20.0
package=node_modules/@tensorflow/tfjs-node
wheel=${1:-}
compiler=${CXX:-g++}

fail() {
  echo "build-tfjs-node: $*" >&2
  exit 1
}

[[ $# -le 1 && $wheel != -* ]] || fail "usage: build-tfjs-node.sh [tensorflow_cpu-….whl]"
[[ $(uname -sm) == "Linux x86_64" ]] || fail "this needs Linux on x86-64, not $(uname -sm). Use the wasm backend."
[[ -f package.json ]] || fail "there is no package.json in $PWD. Run this in your project's folder."
[[ -z $wheel || -f $wheel ]] || fail "there is no file $wheel."
for tool in node unzip "$compiler"; do
  command -v "$tool" >/dev/null || fail "$tool is not on the PATH. Install it."
done
headers=${NODE_INCLUDE:-$(node -p 'path.resolve(process.execPath, "../../include/node")')}
[[ -f $headers/node_api.h ]] || fail "there is no node_api.h in $headers. Set NODE_INCLUDE to the folder that has it."

# npm drops an optional dependency whose install script fails.
if [[ ! -d $package/binding ]]; then
  npm install --no-save --ignore-scripts --include=optional "@tensorflow/tfjs-node@$tfjs_version" >&2 ||
    fail "npm could not install @tensorflow/tfjs-node $tfjs_version."
fi

# Inside the package, as a temporary folder may be too small for a gigabyte. Nothing is replaced until the build is done.
work=$(mktemp -d "$package/.build.XXXXXX")
trap 'rm -rf "$work"' EXIT

if [[ -z $wheel ]]; then
  # No Python code from the wheel is run, so the same one serves whichever Python is installed.
  python3 -m pip download --no-deps --only-binary :all: --python-version 3.11 --dest "$work" \
    "tensorflow-cpu==$wheel_version" >&2 ||
    fail "pip could not download tensorflow-cpu $wheel_version. Fetch its Linux wheel elsewhere, and pass its path."
  wheel=$(echo "$work"/*.whl)
fi

echo "Unpacking $(basename "$wheel") and compiling the binding" >&2
unzip -q "$wheel" -d "$work" tensorflow/libtensorflow_{cc,framework}.so.2 tensorflow/THIRD_PARTY_NOTICES.txt \
  tensorflow/include/{LICENSE,'tensorflow/c/*','tensorflow/core/platform/*','tsl/*','xla/tsl/*'} ||
  fail "$wheel lacks TensorFlow's libraries or headers. Use the Linux wheel of tensorflow-cpu $wheel_version."

# The loader reads $ORIGIN as the binding's own folder, so the project can be moved.
"$compiler" -std=c++17 -O2 -shared -fPIC -DNAPI_VERSION=8 -I"$headers" -I"$work/tensorflow/include" \
  "$package"/binding/*.cc -o "$work/tfjs_binding.node" \
  "$work"/tensorflow/libtensorflow_{cc,framework}.so.2 -Wl,-rpath,'$ORIGIN/../../deps/lib' ||
  fail "the binding did not compile. It needs a C++17 compiler."

mkdir -p "$package/deps/lib" "$package/lib/napi-v8"
mv "$work"/tensorflow/{libtensorflow_*,THIRD_PARTY_NOTICES.txt,include/LICENSE} "$package/deps/lib/"
mv "$work/tfjs_binding.node" "$package/lib/napi-v8/"

# The bare binding, because the package's JavaScript needs Hopgraph's shims on Node 23 and later.
TF_CPP_MIN_LOG_LEVEL=2 node -e '
  const binding = require(path.resolve(process.argv[1]));
  console.log(`Built @tensorflow/tfjs-node on TensorFlow ${binding.TF_Version}`);
' "$package/lib/napi-v8/tfjs_binding.node" || fail "the binding was built but does not load. Hopgraph will use wasm."
