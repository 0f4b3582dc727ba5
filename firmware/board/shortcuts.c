// The longer of the shortcuts. See shortcuts.h.

#include "shortcuts.h"

#include "py/builtin.h"
#include "py/cstack.h"
#include "py/objfun.h"
#include "py/objtuple.h"

uint8_t shortcut_hints[HINTS];

// A hint that is pushed out moves to the second byte of its pair. Otherwise two busy names could
// share one by the chance of a build, and push each other out at every fix.
mp_map_elem_t *shortcut_search(mp_map_t *map, mp_obj_t name, uint8_t *hint) {
    bool second = hint[1] < map->alloc && map->table[hint[1]].key == name;
    mp_map_elem_t *entry = second ? &map->table[hint[1]] : mp_map_lookup(map, name, MP_MAP_LOOKUP);
    if (entry) {
        hint[1] = *hint;
        *hint = (uint8_t)(entry - map->table);
    }
    return entry;
}

// MicroPython fills its hash tables to the brim, so a scan is the quickest proof of absence.
static inline bool lacks(const mp_map_t *map, qstr name) {
#pragma GCC unroll 8
    for (const mp_map_elem_t *entry = map->table + map->alloc; entry != map->table;) {
        if ((--entry)->key == MP_OBJ_NEW_QSTR(name)) {
            return false;
        }
    }
    return map->all_keys_are_qstrs || map->used == 0;
}

// For a function that the instance's own class defines, or one of a module.
void shortcut_load_method(mp_obj_t object, qstr name, mp_obj_t *method_and_self) {
    const mp_obj_type_t *type = heap_type(object);
    mp_map_t *members = plain_members(object);
    mp_map_elem_t *entry;
    if (members) {
        entry = shortcut_find(&MP_OBJ_TYPE_GET_SLOT(type, locals_dict)->map, name);
        type = heap_type(entry ? entry->value : mp_const_none);
        unsigned flags = type->flags & (MP_TYPE_FLAG_BINDS_SELF | MP_TYPE_FLAG_BUILTIN_FUN);
        if (flags == MP_TYPE_FLAG_BINDS_SELF && lacks(members, name)) {
            method_and_self[0] = entry->value;
            method_and_self[1] = object;
            return;
        }
    } else if (type == &mp_type_module) {
        if ((entry = shortcut_find(&((mp_obj_module_t *)object)->globals->map, name))) {
            method_and_self[0] = entry->value;
            method_and_self[1] = MP_OBJ_NULL;
            return;
        }
    }
    mp_load_method(object, name, method_and_self);
}

// Locals fill a frame from its end. `volatile` keeps GCC from calling the slow memset.
SHORTCUT void fill_locals(mp_obj_t *state, size_t size, size_t count, const mp_obj_t *args) {
    volatile mp_obj_t *local = state + size;
    for (const mp_obj_t *end = args + count; args != end;) {
        *--local = *args++;
    }
    while (local != state) {
        *--local = MP_OBJ_NULL;
    }
}

#if MICROPY_EMIT_NATIVE
// For a function with positional arguments only, all given, and no closure.
void shortcut_enter_native(mp_code_state_native_t *frame, size_t count, size_t keywords,
                           const mp_obj_t *args) {
    const byte *ip = mp_obj_fun_native_get_prelude_ptr(frame->fun_bc);
    MP_BC_PRELUDE_SIG_DECODE(ip);
    MP_BC_PRELUDE_SIZE_DECODE(ip);
    if (count != n_pos_args || (keywords | scope_flags | n_kwonly_args | n_cell)) {
        mp_setup_code_state_native(frame, count, keywords, args);
        return;
    }
    frame->ip = ip + n_info;
    frame->sp = (mp_obj_t *)(frame + 1) - 1;
    frame->exc_sp_idx = 0;
    fill_locals(frame->state, frame->n_state, count, args);
}
#endif

// For a function with positional arguments only, all given, and no closure or `try`.
static __attribute__((noinline)) mp_obj_t call_bytecode(mp_obj_fun_bc_t *function, size_t count,
                                                        const mp_obj_t *args) {
    const byte *ip = function->bytecode;
    MP_BC_PRELUDE_SIG_DECODE(ip);
    MP_BC_PRELUDE_SIZE_DECODE(ip);
    if (count != n_pos_args || (n_exc_stack | scope_flags | n_kwonly_args | n_cell)) {
        return mp_call_function_n_kw(function, count, 0, args);
    }
    mp_cstack_check();
    mp_code_state_t *frame = alloca(sizeof *frame + n_state * sizeof(mp_obj_t));
    frame->fun_bc = function;
    frame->ip = ip + n_info;
    frame->sp = (mp_obj_t *)(frame + 1) - 1;
    frame->n_state = (uint16_t)n_state;
    frame->exc_sp_idx = 0;
    frame->old_globals = mp_globals_get();
    fill_locals(frame->state, n_state, count, args);
    mp_globals_set(function->context->module.globals);
    mp_vm_return_kind_t outcome = mp_execute_bytecode(frame, MP_OBJ_NULL);
    mp_globals_set(frame->old_globals);
    if (MP_UNLIKELY(outcome != MP_VM_RETURN_NORMAL)) {
        nlr_raise(frame->state[0]);
    }
    return *frame->sp;
}

mp_obj_t shortcut_call(mp_obj_t function, size_t count, size_t keywords, const mp_obj_t *args) {
    const mp_obj_type_t *type = heap_type(function);
    if (MP_UNLIKELY(keywords || !MP_OBJ_TYPE_HAS_SLOT(type, call))) {
        return mp_call_function_n_kw(function, count, keywords, args);
    }
    if (type == &mp_type_fun_bc) {
        return call_bytecode(function, count, args);
    }
    if (type == &mp_type_fun_builtin_3 && count == 3) {
        return ((mp_obj_fun_builtin_fixed_t *)function)->fun._3(args[0], args[1], args[2]);
    }
    if (type == &mp_type_fun_builtin_var) {
        const mp_obj_fun_builtin_var_t *builtin = function;
        if (builtin->sig == MP_OBJ_FUN_MAKE_SIG(count, count, false)) {
            return builtin->fun.var(count, args);
        }
        if (count == 2 && mp_obj_is_small_int(args[0]) && mp_obj_is_small_int(args[1])) {
            bool rising = (mp_int_t)args[0] < (mp_int_t)args[1];
            if (builtin == &mp_builtin_min_obj || builtin == &mp_builtin_max_obj) {
                return args[rising == (builtin == &mp_builtin_max_obj)];
            }
        }
    }
    return MP_OBJ_TYPE_GET_SLOT(type, call)(function, count, 0, args);
}

// As in MicroPython, a `value` of MP_OBJ_SENTINEL loads, and a null one deletes.
mp_obj_t shortcut_subscr(mp_obj_t sequence, mp_obj_t index, mp_obj_t value) {
    const mp_obj_type_t *type = heap_type(sequence);
    size_t at = mp_obj_is_small_int(index) ? (size_t)MP_OBJ_SMALL_INT_VALUE(index) : SIZE_MAX;
    bool load = value == MP_OBJ_SENTINEL;
    if (type == &mp_type_list) {
        mp_obj_list_t *list = sequence;
        if (at < list->len && value != MP_OBJ_NULL) {
            return load ? list->items[at] : (list->items[at] = value, mp_const_none);
        }
    } else if (type == &mp_type_tuple) {
        mp_obj_tuple_t *tuple = sequence;
        if (at < tuple->len && load) {
            return tuple->items[at];
        }
    } else if (type == &mp_type_bytearray || type == &mp_type_array) {
        mp_obj_array_t *array = sequence;
        if (at < array->len && load) {
            return mp_binary_get_val_array((char)array->typecode, array->items, at);
        }
        if (at < array->len && mp_obj_is_small_int(value)) {
            mp_int_t number = MP_OBJ_SMALL_INT_VALUE(value);
            mp_binary_set_val_array_from_int((char)array->typecode, array->items, at, number);
            return mp_const_none;
        }
    }
    return mp_obj_subscr(sequence, index, value);
}
