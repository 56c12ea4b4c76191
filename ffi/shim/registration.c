/* Registers protocols, preferences and table entries. epan throws if it refuses one.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "guard.h"

#include <epan/prefs-int.h>
#include <epan/uat.h>

int yc_register_protocol(const char *name, const char *short_name, const char *filter_name, int parent)
{
    volatile int id = -1;

    if (parent == -1)
        REFUSABLE(id = proto_register_protocol(name, short_name, filter_name));
    else
        REFUSABLE(id = proto_register_protocol_in_name_only(name, short_name, filter_name, parent, FT_PROTOCOL));
    return id;
}

expert_field *yc_register_expert(expert_module_t *module, const char *filter_name, int group, int severity,
                                 const char *summary)
{
    wmem_allocator_t *scope = wmem_epan_scope();
    ei_register_info *info = wmem_new(scope, ei_register_info);
    expert_field *expert = wmem_new(scope, expert_field);

    *expert = (expert_field){YC_UNREGISTERED, YC_UNREGISTERED};
    *info = (ei_register_info){
        expert, {wmem_strdup(scope, filter_name), group, severity, wmem_strdup(scope, summary), EXPFILL}};
    REFUSABLE(expert_register_field_array(module, info, 1));
    return expert;
}

module_t *yc_register_preferences(int protocol, void (*changed)(void))
{
    module_t *volatile module = NULL;

    REFUSABLE(module = prefs_register_protocol(protocol, changed));
    return module;
}

void yc_register_switch(module_t *module, const char *name, const char *title, const char *description,
                        yc_bool *value)
{
    REFUSABLE(prefs_register_bool_preference(module, name, title, description, value));
}

void yc_register_number(module_t *module, const char *name, const char *title, const char *description,
                        unsigned *value)
{
    REFUSABLE(prefs_register_uint_preference(module, name, title, description, 10, value));
}

void yc_register_folders(module_t *module, const char *name, const char *title, const char *description,
                         const char **value)
{
    REFUSABLE({
        prefs_register_directory_preference(module, name, title, description, value);
        prefs_set_effect_flags_by_name(module, name, PREF_EFFECT_DISSECTION | PREF_EFFECT_FIELDS);
    });
}

int yc_register_subtree(void)
{
    int *subtree = wmem_new(wmem_epan_scope(), int);

    *subtree = YC_UNREGISTERED;
    REFUSABLE(proto_register_subtree_array(&subtree, 1));
    return *subtree;
}

UAT_CSTRING_CB_DEF(row, key, yc_row)
UAT_CSTRING_CB_DEF(row, value, yc_row)

static void *copy_row(void *to, const void *from, size_t size _U_)
{
    const yc_row *original = from;

    *(yc_row *)to = (yc_row){g_strdup(original->key), g_strdup(original->value)};
    return to;
}

static void free_row(void *row)
{
    g_free(((yc_row *)row)->key);
    g_free(((yc_row *)row)->value);
}

/* Whether the table that affects fields is being read from a file. epan checks a cell in the same way when it
 * reads a file and when the user edits the cell. It clears a table before it reads a file, and reports an update
 * after both. It does not tell a callback which table is meant, so only this one table is followed. */
static bool is_reading_table = true;
static void (*fields_changed)(void);

static void table_cleared(void)
{
    is_reading_table = true;
}

static void table_updated(void)
{
    is_reading_table = false;
    fields_changed();
}

static yc_wsutil_bool check_cell(void *row _U_, const char *text, unsigned length, const void *check,
                                 const void *field_data _U_, char **error)
{
    char *cell = g_strndup(text, length);

    *error = (*(const yc_check *)check)(cell, !is_reading_table);
    g_free(cell);
    return *error == NULL;
}

static void register_table(module_t *module, yc_table *table)
{
    uat_field_t *fields = wmem_alloc0_array(wmem_epan_scope(), uat_field_t, 3);

    for (int i = 0; i < 2; i++) {
        const yc_column *column = &table->columns[i];

        fields[i] = (uat_field_t){
            column->name, column->title, PT_TXTMOD_STRING,
            {check_cell, i == 0 ? row_key_set_cb : row_value_set_cb, i == 0 ? row_key_tostr_cb : row_value_tostr_cb},
            {&column->check, NULL, NULL}, NULL, column->description, FLDFILL};
    }
    unsigned effects = UAT_AFFECTS_DISSECTION;
    uat_post_update_cb_t updated = table->changed;
    uat_reset_cb_t cleared = NULL;

    if (table->affects_fields) {
        effects |= UAT_AFFECTS_FIELDS;
        fields_changed = table->changed;
        updated = table_updated;
        cleared = table_cleared;
    }
    uat_t *uat = uat_new(table->title, sizeof(yc_row), table->file, true, &table->rows, &table->row_count, effects,
                         NULL, copy_row, NULL, free_row, updated, cleared, fields);
    prefs_register_uat_preference(module, table->name, table->title, table->description, uat);
}

void yc_register_table(module_t *module, yc_table *table)
{
    REFUSABLE(register_table(module, table));
}

void yc_add_media_type(const char *media_type, dissector_handle_t handle)
{
    REFUSABLE(dissector_add_string("media_type", media_type, handle));
}

void yc_add_for_decode_as(const char *table, dissector_handle_t handle, bool has_preference)
{
    if (has_preference)
        REFUSABLE(dissector_add_for_decode_as_with_preference(table, handle));
    else
        REFUSABLE(dissector_add_for_decode_as(table, handle));
}

typedef struct {
    dissector_handle_t handle;
    GSList *numbers;
} found_entries;

static void collect_entry(const char *table _U_, ftenum_t type _U_, void *key, void *entry, void *data)
{
    found_entries *found = data;

    if (dtbl_entry_get_handle(entry) == found->handle)
        found->numbers = g_slist_prepend(found->numbers, key);
}

static void take_entries(const char *table, dissector_handle_t original, dissector_handle_t replacement)
{
    found_entries found = {original, NULL};

    dissector_table_foreach(table, collect_entry, &found);
    for (const GSList *number = found.numbers; number != NULL; number = number->next)
        dissector_add_uint(table, GPOINTER_TO_UINT(number->data), replacement);
    g_slist_free(found.numbers);
}

void yc_take_entries(const char *table, dissector_handle_t original, dissector_handle_t replacement)
{
    REFUSABLE(take_entries(table, original, replacement));
}
