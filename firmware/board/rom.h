// Functions and classes as constants in flash. hil/builder/rom.py writes them with these macros.
#pragma once

#include "py/objfun.h"
#include "py/objtuple.h"
#include "py/objtype.h"
#include "py/runtime.h"

typedef struct {
    const mp_obj_dict_t *definitions;
    size_t other_globals;  // how many `start` binds
    mp_const_obj_t start;
} rom_main_t;

// Only a merged image has it.
extern const rom_main_t rom_main __attribute__((weak));

// MicroPython keeps these two to itself, so interpreter.mk includes this file ahead of objtype.c.
mp_obj_t rom_make_new(const mp_obj_type_t *type, size_t count, size_t keywords,
                      const mp_obj_t *args);
void rom_attr(mp_obj_t self, qstr name, mp_obj_t *destination);
#ifdef EXPORT_SLOTS
__typeof__(rom_make_new) rom_make_new __attribute__((alias("mp_obj_instance_make_new")));
__typeof__(rom_attr) rom_attr __attribute__((alias("mp_obj_instance_attr")));
#endif

#define ROM_CONTEXT(...) {{{&mp_type_module}, &MP_STATE_VM(dict_main)}, __VA_ARGS__}

#define ROM_FUNCTION(name, kind, code, children, ...) \
    static const mp_obj_fun_bc_t name = { \
        {&mp_type_fun_##kind}, &context, children, code, {__VA_ARGS__}}

#define ROM_TUPLE(name, length, ...) \
    static const mp_rom_obj_tuple_t name = {{&mp_type_tuple}, length, {__VA_ARGS__}}

#define ROM_TABLE(name, ...) \
    static const mp_rom_map_elem_t name##_rows[] = {__VA_ARGS__}; \
    static MP_DEFINE_CONST_DICT(name, name##_rows)

#define ROM_CLASS(name, title, table, base) \
    static MP_DEFINE_CONST_OBJ_TYPE(name, MP_QSTR_##title, MP_TYPE_FLAG_INSTANCE_TYPE, \
                                    make_new, rom_make_new, attr, rom_attr, \
                                    locals_dict, &table, parent, &base)
