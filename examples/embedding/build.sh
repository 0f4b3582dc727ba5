#!/bin/sh
# Build MicroPython's stock unix port with an exported folder frozen in, as FOLDER/micropython.
#   sh build.sh MICROPYTHON_CHECKOUT FOLDER [twin]
set -eu
source=$(realpath -- "$1")
folder=$(realpath -- "$2")
kernel=${3:-c}
modules=$folder/modules
[ "$kernel" = twin ] && modules=

# Nothing from micropython-lib is frozen, but the build looks for its README.
mkdir -p "$folder/no-library"
touch "$folder/no-library/README.md"
# MicroPython's freezer turns any number beyond 14 bits in a constant tuple into a long integer,
# and arithmetic on those allocates. Use a corrected copy, and leave the checkout as it is.
freezer=$folder/freezer
mkdir -p "$freezer/tools"
ln -sf "$source/py" "$source/mpy-cross" "$freezer"
sed 's/-0x2000 <= i <= 0x1FFF/-0x40000000 <= i <= 0x3FFFFFFF/' \
    "$source/tools/mpy-tool.py" >"$freezer/tools/mpy-tool.py"

make -C "$source/mpy-cross" CWARN=-Wall
# The parts that are switched off need git submodules, and the flight code needs none of them.
make -C "$source/ports/unix" CWARN=-Wall BUILD="build-$kernel" \
    MICROPY_PY_BTREE=0 MICROPY_PY_FFI=0 MICROPY_PY_SSL=0 \
    MICROPY_VFS_FAT=0 MICROPY_VFS_LFS1=0 MICROPY_VFS_LFS2=0 \
    MPY_LIB_DIR="$folder/no-library" MPY_CROSS_FLAGS=-march=x64 \
    MICROPY_MANIFEST_MPY_DIR="$freezer" \
    FROZEN_MANIFEST="$folder/manifest.py" USER_C_MODULES="$modules"
cp "$source/ports/unix/build-$kernel/micropython" "$folder/micropython"
