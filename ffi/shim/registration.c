/* Registration, which epan expects to be done with static arrays and macros.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "shim.h"

#include <stdlib.h>

#include <epan/prefs-int.h>
#include <epan/stat_tap_ui.h>
#include <epan/uat.h>

/* The strings are g_malloc'ed because epan frees those of a field that is deregistered. */
int yc_register_field(int protocol, const yc_field *field)
{
    hf_register_info *info = wmem_new(wmem_epan_scope(), hf_register_info);
    int *id = wmem_new(wmem_epan_scope(), int);
    value_string *names = field->name_count > 0 ? g_new0(value_string, field->name_count + 1) : NULL;

    for (size_t i = 0; i < field->name_count; i++)
        names[i] = (value_string){(uint32_t)field->numbers[i], g_strdup(field->names[i])};
    *id = YC_UNREGISTERED;
    *info = (hf_register_info){id,
                               {g_strdup(field->name), g_strdup(field->filter_name), field->type, field->display,
                                names, field->mask, g_strdup(field->description), HFILL}};
    /* A link to another frame says where it leads, so that the packet list can draw it. */
    if (field->type == FT_FRAMENUM) {
        info->hfinfo.strings = FRAMENUM_TYPE(field->mask);
        info->hfinfo.bitmask = 0;
    }
    proto_register_field_array(protocol, info, 1);
    return *id;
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
    expert_register_field_array(module, info, 1);
    return expert;
}

void yc_set_description(int field, const char *description)
{
    header_field_info *info = proto_registrar_get_nth((unsigned)field);

    g_free((char *)info->blurb);
    info->blurb = *description != '\0' ? g_strdup(description) : NULL;
}

void yc_register_folders(module_t *module, const char *name, const char *title, const char *description,
                         const char **value)
{
    prefs_register_directory_preference(module, name, title, description, value);
    prefs_set_effect_flags_by_name(module, name, PREF_EFFECT_DISSECTION | PREF_EFFECT_FIELDS);
}

int yc_register_subtree(void)
{
    int subtree = YC_UNREGISTERED;

    proto_register_subtree_array((int *[]){&subtree}, 1);
    return subtree;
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

/* epan checks a cell in the same way when it reads a file and when the user edits it. It clears a
 * table before the first, and says that it is updated after either. It tells no callback which table,
 * so this follows only the one that affects fields. */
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

void yc_register_table(module_t *module, yc_table *table)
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

void yc_take_entries(const char *table, dissector_handle_t original, dissector_handle_t replacement)
{
    found_entries found = {original, NULL};

    dissector_table_foreach(table, collect_entry, &found);
    for (const GSList *number = found.numbers; number != NULL; number = number->next)
        dissector_add_uint(table, GPOINTER_TO_UINT(number->data), replacement);
    g_slist_free(found.numbers);
}

typedef struct {
    const yc_report *report;
    void *listener;
} started_report;

static tap_packet_status report_packet(void *tap_data, packet_info *pinfo _U_, epan_dissect_t *edt _U_,
                                       const void *data, tap_flags_t flags _U_)
{
    const started_report *started = tap_data;

    started->report->packet(started->listener, data);
    return TAP_PACKET_DONT_REDRAW;
}

static void finish_report(void *tap_data)
{
    const started_report *started = tap_data;

    started->report->finish(started->listener);
}

static void exit_on_error(const char *argument, const GString *error)
{
    if (error != NULL) {
        fprintf(stderr, "-z %s: %s\n", argument, error->str);
        exit(EXIT_FAILURE);
    }
}

static yc_started start_report(const char *argument, void *registered)
{
    const yc_report *report = registered;
    const char *rest = argument + strlen(report->argument);
    const char *filter = *rest == ',' ? rest + 1 : NULL;
    started_report *started = wmem_new(wmem_epan_scope(), started_report);

    started->report = report;
    exit_on_error(report->argument,
                  register_tap_listener(report->tap, started, filter, 0, NULL, report_packet, finish_report, NULL));
    started->listener = report->start(report->context);
    return YC_STARTED;
}

static void (*visit_frame)(packet_info *pinfo);

static tap_packet_status frame_seen(void *tap_data _U_, packet_info *pinfo, epan_dissect_t *edt _U_,
                                    const void *data _U_, tap_flags_t flags _U_)
{
    visit_frame(pinfo);
    return TAP_PACKET_DONT_REDRAW;
}

void yc_watch_frames(void (*visit)(packet_info *pinfo))
{
    visit_frame = visit;
    exit_on_error("yangcbor", register_tap_listener("frame", &visit_frame, NULL, 0, NULL, frame_seen, NULL, NULL));
}

bool yc_silence_stdout(void)
{
#ifdef _WIN32
    return freopen("NUL", "w", stdout) != NULL;
#else
    return freopen("/dev/null", "w", stdout) != NULL;
#endif
}

void yc_register_report(const yc_report *report)
{
    stat_tap_ui *ui = wmem_new0(wmem_epan_scope(), stat_tap_ui);

    *ui = (stat_tap_ui){REGISTER_STAT_GROUP_GENERIC, NULL, report->argument, start_report, 0, NULL};
    register_stat_tap_ui(ui, (void *)report);
}

void yc_add_export_object(void *list, uint32_t frame, const char *host, const char *media_type,
                          const char *file_name, const uint8_t *bytes, size_t length)
{
    export_object_list_t *objects = list;
    export_object_entry_t *entry = g_new(export_object_entry_t, 1);

    *entry = (export_object_entry_t){frame,  g_strdup(host), g_strdup(media_type), g_strdup(file_name),
                                     length, g_memdup2(bytes, length)};
    objects->add_entry(objects->gui_data, entry);
}
