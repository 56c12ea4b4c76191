/* Registers fields, and changes them without pulling one from under a compiled filter.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "guard.h"

static value_string *copy_names(const yc_names *names)
{
    value_string *copy = names->count > 0 ? g_new0(value_string, names->count + 1) : NULL;

    for (size_t i = 0; i < names->count; i++)
        copy[i] = (value_string){(uint32_t)names->numbers[i], g_strdup(names->texts[i])};
    return copy;
}

/* The strings are g_malloc'ed because epan frees those of a field that is deregistered. */
int yc_register_field(int protocol, const yc_field *field)
{
    hf_register_info *info = wmem_new(wmem_epan_scope(), hf_register_info);
    int *id = wmem_new(wmem_epan_scope(), int);

    *id = YC_UNREGISTERED;
    *info = (hf_register_info){id,
                               {g_strdup(field->name), g_strdup(field->filter_name), field->type, field->display,
                                copy_names(&field->names), field->mask, g_strdup(field->description), HFILL}};
    /* A link to another frame says where it leads, so that the packet list can draw it. */
    if (field->type == FT_FRAMENUM) {
        info->hfinfo.strings = FRAMENUM_TYPE(field->mask);
        info->hfinfo.bitmask = 0;
    }
    REFUSABLE(proto_register_field_array(protocol, info, 1));
    return *id;
}

int yc_find_field(const char *filter_name)
{
    volatile int id = -1;

    /* The lookup may make another dissector register its fields. */
    REFUSABLE(id = proto_registrar_get_id_byname(filter_name));
    return id;
}

void yc_set_description(int field, const char *description)
{
    header_field_info *info = proto_registrar_get_nth((unsigned)field);

    g_free((char *)info->blurb);
    info->blurb = *description != '\0' ? g_strdup(description) : NULL;
}

void yc_set_names(int field, const yc_names *names)
{
    header_field_info *info = proto_registrar_get_nth((unsigned)field);
    const value_string *old = info->strings;

    info->strings = copy_names(names);
    for (const value_string *name = old; name != NULL && name->strptr != NULL; name++)
        g_free((char *)name->strptr);
    g_free((value_string *)old);
}

void yc_widen(int field, int type)
{
    proto_registrar_get_nth((unsigned)field)->type = type;
}

/* Unchains a field from an earlier one of its name. In a chain, a filter compares the values of all fields as
 * one type. */
void yc_part_from_namesake(int field)
{
    header_field_info *info = proto_registrar_get_nth((unsigned)field);

    if (info->same_name_prev_id != -1)
        proto_registrar_get_nth((unsigned)info->same_name_prev_id)->same_name_next = NULL;
    info->same_name_prev_id = -1;
    /* epan remembers its last lookup, which may have found the namesake. */
    proto_registrar_get_byname("frame");
}

/* A byte for each field: whether one of its items was added while a filter named it. */
static GArray *were_named;

static bool is_named(const header_field_info *info)
{
    return info->ref_type != HF_REF_TYPE_NONE && info->ref_type != HF_REF_TYPE_INDIRECT;
}

bool yc_is_named(int field)
{
    return is_named(proto_registrar_get_nth((unsigned)field));
}

/* epan forgets that a filter names a field when it frees that field's items, so the shim keeps its own record. */
void yc_remember_if_named(const header_field_info *info)
{
    if (!is_named(info))
        return;
    if (were_named == NULL)
        were_named = g_array_new(false, true, 1);
    if (were_named->len <= (unsigned)info->id)
        g_array_set_size(were_named, (unsigned)info->id + 1);
    were_named->data[info->id] = true;
}

bool yc_was_ever_named(int field)
{
    return yc_is_named(field) || (were_named != NULL && (unsigned)field < were_named->len && were_named->data[field]);
}
