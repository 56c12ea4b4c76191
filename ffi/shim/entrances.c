/* Dissectors that stand before others, and what they leave for the end of the frame.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "guard.h"

#include <epan/epan.h>
#include <epan/epan_dissect.h>

/* The marks last for one dissection of a frame, and epan dissects one frame at a time. Every frame looks them
 * up, and epan's own data for each packet would be too slow for that. */
static yc_marks marks;
static wmem_allocator_t *pool_of_marks;

static dissector_handle_t postdissector;
static bool are_open;
static bool wants_every_frame;

static yc_wsutil_bool forget_marks(wmem_allocator_t *pool, wmem_cb_event_t event, void *data _U_)
{
    if (pool != pool_of_marks)
        return false;
    marks = (yc_marks){0};
    if (event == WMEM_CB_DESTROY_EVENT)
        pool_of_marks = NULL;
    return true;
}

yc_marks *yc_marks_of(packet_info *pinfo)
{
    if (pinfo->pool != pool_of_marks) {
        pool_of_marks = pinfo->pool;
        marks = (yc_marks){0};
        wmem_register_callback(pinfo->pool, forget_marks, NULL);
    }
    return &marks;
}

typedef struct {
    dissector_handle_t original;
    yc_dissector look;
    uintptr_t which;
} entrance;

/* Without the plugin this frame would have no tree, and so no limit on its items. The limit is
 * lifted for the lent tree, so that a large body of JSON is not reported as a bug of its dissector. */
static int call_with_lent_tree(dissector_handle_t original, tvbuff_t *tvb, packet_info *pinfo, void *data)
{
    const unsigned most_items = prefs.gui_max_tree_items;
    volatile int consumed = 0;

    prefs.gui_max_tree_items = INT_MAX;
    TRY {
        consumed = call_dissector_only(original, tvb, pinfo, yc_marks_of(pinfo)->lent_tree, data);
    }
    FINALLY {
        prefs.gui_max_tree_items = most_items;
    }
    ENDTRY;
    return consumed;
}

/* The dissector of an entrance. `look` has returned before the original dissector runs, so no exception crosses
 * Rust. */
static int enter(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data, void *registered)
{
    const entrance *own = registered;

    if (are_open && pinfo->flags.in_error_pkt) {
        yc_marks_of(pinfo)->has_quoted_packet = true;
    } else if (are_open && !PINFO_FD_VISITED(pinfo)) {
        const bool has_asked_for_items = yc_enter_rust(own->look, own->which, tvb, pinfo, tree, data) != 0;

        if (has_asked_for_items && tree == NULL)
            return call_with_lent_tree(own->original, tvb, pinfo, data);
    }
    return call_dissector_only(own->original, tvb, pinfo, tree, data);
}

dissector_handle_t yc_create_entrance(int protocol, dissector_handle_t original, yc_dissector look, uintptr_t which)
{
    entrance *own = wmem_new(wmem_epan_scope(), entrance);

    *own = (entrance){original, look, which};
    /* Export PDUs writes a handle's name to its file, which must open where there is no plugin. */
    return yc_create_handle(dissector_handle_get_dissector_name(original), protocol, enter, own);
}

/* The postdissector. Most frames leave nothing to read, and for those it does not call Rust. */
static int end_frame(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data, void *registered)
{
    if (!are_open)
        return 0;

    const entrance *own = registered;
    const yc_marks *left = yc_marks_of(pinfo);
    const bool has_more_sources = pinfo->data_src != NULL && pinfo->data_src->next != NULL;

    if (left->first != NULL || left->has_asked_for_items || wants_every_frame || has_more_sources ||
        PINFO_FD_VISITED(pinfo)) {
        yc_enter_rust(own->look, own->which, tvb, pinfo, tree, data);
        yc_renew_column_fields(pinfo, tree);
    }
    return 0;
}

void yc_register_frame_end(const char *name, int protocol, yc_dissector read, uintptr_t which)
{
    static entrance own;

    own = (entrance){NULL, read, which};
    postdissector = yc_create_handle(name, protocol, end_frame, &own);
    if (postdissector != NULL)
        REFUSABLE(register_postdissector(postdissector));
}

void yc_open_entrances(bool is_open, const int *fields_of_every_frame, unsigned count)
{
    GArray *fields = g_array_new(false, false, sizeof(int));

    are_open = is_open;
    wants_every_frame = count > 0;
    set_postdissector_wanted_hfids(postdissector, g_array_append_vals(fields, fields_of_every_frame, count));
}

static yc_wsutil_bool return_tree(wmem_allocator_t *pool _U_, wmem_cb_event_t event _U_, void *lender)
{
    epan_dissect_free(lender);
    return false;
}

/* Makes a tree for a frame that has none. epan makes a tree only as a part of a dissection. The items are in the
 * frame's own pool, and the tree is freed just before that pool is emptied, because listeners may still read
 * them. */
static proto_tree *lend_tree(packet_info *pinfo)
{
    epan_dissect_t *lender = epan_dissect_new(pinfo->epan, true, false);

    PTREE_DATA(lender->tree)->pinfo = pinfo;
    wmem_register_callback(pinfo->pool, return_tree, lender);
    return lender->tree;
}

static void ask_for_items(packet_info *pinfo, proto_tree *tree, const int *fields, unsigned count)
{
    yc_marks *own = yc_marks_of(pinfo);

    if (tree == NULL && own->lent_tree == NULL)
        own->lent_tree = lend_tree(pinfo);
    if (own->has_asked_for_items)
        return;
    own->has_asked_for_items = true;

    epan_dissect_t primed = {.tree = tree != NULL ? tree : own->lent_tree};
    for (unsigned i = 0; i < count; i++)
        epan_dissect_prime_with_hfid(&primed, fields[i]);
}

void yc_ask_for_items(packet_info *pinfo, proto_tree *tree, const int *fields, unsigned count)
{
    if (are_open)
        GUARDED(ask_for_items(pinfo, tree, fields, count));
}

proto_tree *yc_tree_with_items(packet_info *pinfo, proto_tree *tree)
{
    return tree != NULL ? tree : yc_marks_of(pinfo)->lent_tree;
}

void yc_mark_datagram(const yc_call *call)
{
    packet_info *pinfo = call->pinfo;
    yc_marks *own = yc_marks_of(pinfo);
    yc_datagram *datagram = wmem_new(pinfo->pool, yc_datagram);

    *datagram = (yc_datagram){tvb_get_ds_tvb(call->tvb), call->bytes, call->length, wmem_list_count(pinfo->layers), NULL};
    if (own->last == NULL)
        own->first = datagram;
    else
        own->last->next = datagram;
    own->last = datagram;
}

int yc_layer_at(const packet_info *pinfo, unsigned index)
{
    wmem_list_frame_t *layer = wmem_list_head(pinfo->layers);

    for (unsigned i = 0; i < index && layer != NULL; i++)
        layer = wmem_list_frame_next(layer);
    return layer != NULL ? GPOINTER_TO_INT(wmem_list_frame_data(layer)) : -1;
}

bool yc_has_decrypted(const packet_info *pinfo)
{
    bool is_found = false;

    for (const GSList *source = pinfo->data_src; source != NULL && !is_found; source = source->next) {
        char *name = yc_data_source_name(source->data);

        is_found = g_str_has_prefix(name, "Decrypted");
        wmem_free(NULL, name);
    }
    return is_found;
}

typedef struct {
    yc_visit_entry visit;
    void *context;
} entry_visitor;

static void visit_entry(const char *table, ftenum_t type _U_, void *key, void *entry, void *data)
{
    const entry_visitor *visitor = data;

    visitor->visit(visitor->context, table, GPOINTER_TO_UINT(key), dtbl_entry_get_handle(entry));
}

void yc_visit_entries(const char *table, yc_visit_entry visit, void *context)
{
    entry_visitor visitor = {visit, context};

    if (table == NULL)
        dissector_all_tables_foreach_changed(visit_entry, &visitor);
    else if (find_dissector_table(table) != NULL)
        dissector_table_foreach(table, visit_entry, &visitor);
}

int yc_newest_protocol(void)
{
    void *cookie;
    int newest = -1;

    for (int id = proto_get_first_protocol(&cookie); id != -1; id = proto_get_next_protocol(&cookie))
        newest = MAX(newest, id);
    return newest;
}
