// Short paths for what the flight code does most: small integers, attributes, indexing and calls.
//
// MicroPython's source is not edited. interpreter.mk includes this file ahead of its bytecode loop
// and of the glue for viper, where the names at the end then take the place of its own. Each
// handles a common case exactly as MicroPython does, and leaves the rest, and every error, to it.
#pragma once

#include <stdarg.h>

#include "py/bc.h"
#include "py/binary.h"
#include "py/objarray.h"
#include "py/objlist.h"
#include "py/objtype.h"
#include "py/runtime.h"
#include "py/smallint.h"

#define SHORTCUT static inline __attribute__((always_inline))

// Where a name was last found in a table. A hint is always checked, so a wrong one only costs time.
#define HINTS 2048
extern uint8_t shortcut_hints[HINTS];

mp_map_elem_t *shortcut_search(mp_map_t *map, mp_obj_t name, uint8_t *hint);
void shortcut_load_method(mp_obj_t object, qstr name, mp_obj_t *method_and_self);
mp_obj_t shortcut_call(mp_obj_t function, size_t count, size_t keywords, const mp_obj_t *args);
void shortcut_enter_native(mp_code_state_native_t *frame, size_t count, size_t keywords,
                           const mp_obj_t *args);
mp_obj_t shortcut_subscr(mp_obj_t sequence, mp_obj_t index, mp_obj_t value);

SHORTCUT uint8_t *hint_for(const mp_map_t *map, mp_obj_t name) {
    return &shortcut_hints[((uintptr_t)map + (uintptr_t)name) / 8 * 2 % HINTS];
}

SHORTCUT mp_map_elem_t *hinted(mp_map_t *map, mp_obj_t name) {
    size_t at = *hint_for(map, name);
    return at < map->alloc && map->table[at].key == name ? &map->table[at] : NULL;
}

SHORTCUT mp_map_elem_t *shortcut_find(mp_map_t *map, qstr name) {
    mp_obj_t key = MP_OBJ_NEW_QSTR(name);
    mp_map_elem_t *entry = hinted(map, key);
    return MP_LIKELY(entry != NULL) ? entry : shortcut_search(map, key, hint_for(map, key));
}

SHORTCUT const mp_obj_type_t *heap_type(mp_obj_t object) {
    return MP_LIKELY(mp_obj_is_obj(object)) ? ((mp_obj_base_t *)object)->type : &mp_type_NoneType;
}

// Return the attributes of an instance whose class has no properties, or NULL for anything else.
SHORTCUT mp_map_t *plain_members(mp_obj_t object) {
    unsigned flags = MP_TYPE_FLAG_INSTANCE_TYPE | MP_TYPE_FLAG_HAS_SPECIAL_ACCESSORS;
    bool plain = (heap_type(object)->flags & flags) == MP_TYPE_FLAG_INSTANCE_TYPE;
    return MP_LIKELY(plain) ? &((mp_obj_instance_t *)object)->members : NULL;
}

SHORTCUT mp_obj_t shortcut_load_global(qstr name) {
    mp_map_elem_t *entry = shortcut_find(&mp_globals_get()->map, name);
    return MP_LIKELY(entry != NULL) ? entry->value : mp_load_global(name);
}

SHORTCUT mp_obj_t shortcut_load_attr(mp_obj_t object, qstr name) {
    mp_map_t *members = plain_members(object);
    mp_map_elem_t *entry = members ? shortcut_find(members, name) : NULL;
    return MP_LIKELY(entry != NULL) ? entry->value : mp_load_attr(object, name);
}

// A null value deletes the attribute.
SHORTCUT void shortcut_store_attr(mp_obj_t object, qstr name, mp_obj_t value) {
    mp_map_t *members = plain_members(object);
    mp_map_elem_t *entry = members && value != MP_OBJ_NULL ? shortcut_find(members, name) : NULL;
    if (MP_LIKELY(entry != NULL)) {
        entry->value = value;
    } else {
        mp_store_attr(object, name, value);
    }
}

SHORTCUT mp_obj_t shortcut_call_method(size_t count, size_t keywords, const mp_obj_t *args) {
    size_t self = args[1] != MP_OBJ_NULL;
    return shortcut_call(args[0], count + self, keywords, args + 2 - self);
}

SHORTCUT bool shortcut_is_true(mp_obj_t value) {
    if (value == mp_const_false || value == MP_OBJ_NEW_SMALL_INT(0)) {
        return false;
    }
    return value == mp_const_true || mp_obj_is_small_int(value) || mp_obj_is_true(value);
}

SHORTCUT mp_obj_t shortcut_new_int(mp_int_t value) {
    return MP_LIKELY(MP_SMALL_INT_FITS(value)) ? MP_OBJ_NEW_SMALL_INT(value) : mp_obj_new_int(value);
}

SHORTCUT mp_int_t shortcut_get_int(mp_const_obj_t value) {
    return MP_LIKELY(mp_obj_is_small_int(value)) ? MP_OBJ_SMALL_INT_VALUE(value)
                                                 : mp_obj_get_int_truncated(value);
}

SHORTCUT bool shortcut_get_buffer(mp_obj_t object, mp_buffer_info_t *buffer, mp_uint_t access) {
    if (MP_UNLIKELY(heap_type(object) != &mp_type_bytearray)) {
        return mp_get_buffer(object, buffer, access);
    }
    mp_obj_array_t *array = object;
    *buffer = (mp_buffer_info_t){array->items, array->len, BYTEARRAY_TYPECODE};
    return true;
}

#define OPERATOR(name) \
    case MP_BINARY_OP_##name: \
    case MP_BINARY_OP_INPLACE_##name

SHORTCUT mp_obj_t shortcut_binary_op(mp_binary_op_t op, mp_obj_t left, mp_obj_t right) {
    if (MP_LIKELY(mp_obj_is_small_int((mp_obj_t)((uintptr_t)left & (uintptr_t)right)))) {
        mp_int_t a = MP_OBJ_SMALL_INT_VALUE(left), b = MP_OBJ_SMALL_INT_VALUE(right), result;
        switch (op) {
        case MP_BINARY_OP_LESS:
            return mp_obj_new_bool(a < b);
        case MP_BINARY_OP_MORE:
            return mp_obj_new_bool(a > b);
        case MP_BINARY_OP_EQUAL:
            return mp_obj_new_bool(a == b);
        case MP_BINARY_OP_LESS_EQUAL:
            return mp_obj_new_bool(a <= b);
        case MP_BINARY_OP_MORE_EQUAL:
            return mp_obj_new_bool(a >= b);
        case MP_BINARY_OP_NOT_EQUAL:
            return mp_obj_new_bool(a != b);
        OPERATOR(AND):
            return MP_OBJ_NEW_SMALL_INT(a & b);
        OPERATOR(ADD):
            if (MP_LIKELY(MP_SMALL_INT_FITS(a + b))) {
                return MP_OBJ_NEW_SMALL_INT(a + b);
            }
            break;
        OPERATOR(SUBTRACT):
            if (MP_LIKELY(MP_SMALL_INT_FITS(a - b))) {
                return MP_OBJ_NEW_SMALL_INT(a - b);
            }
            break;
        OPERATOR(MULTIPLY):
            if (!__builtin_mul_overflow(a, b, &result) && MP_SMALL_INT_FITS(result)) {
                return MP_OBJ_NEW_SMALL_INT(result);
            }
            break;
        OPERATOR(FLOOR_DIVIDE):
            if (a >= 0 && b > 0) {
                return MP_OBJ_NEW_SMALL_INT(a / b);
            }
            break;
        OPERATOR(RSHIFT):
            if (b >= 0 && b < 32) {
                return MP_OBJ_NEW_SMALL_INT(a >> b);
            }
            break;
        default:
            break;
        }
    }
    return mp_binary_op(op, left, right);
}

#ifdef TAKE_SHORTCUTS
#define mp_binary_op shortcut_binary_op
#define mp_call_function_n_kw shortcut_call
#define mp_call_method_n_kw shortcut_call_method
#define mp_get_buffer shortcut_get_buffer
#define mp_load_attr shortcut_load_attr
#define mp_load_global shortcut_load_global
#define mp_load_method shortcut_load_method
#define mp_obj_get_int_truncated shortcut_get_int
#define mp_obj_is_true shortcut_is_true
#define mp_obj_new_int shortcut_new_int
#define mp_obj_subscr shortcut_subscr
#define mp_setup_code_state_native shortcut_enter_native
#define mp_store_attr shortcut_store_attr
#endif
