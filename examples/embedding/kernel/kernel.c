// nodekeeper's kernel as a user C module. It carries its own SHA-256, under names of its own,
// because a port may or may not link this one already.
#include <stdint.h>
#include <string.h>

#define sha256_init nodekeeper_sha256_init
#define sha256_update nodekeeper_sha256_update
#define sha256_final nodekeeper_sha256_final
#include "lib/crypto-algorithms/sha256.c"

#include "modkernel.c"
