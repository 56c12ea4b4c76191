/* The handles through which epan calls the plugin's dissectors.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "guard.h"

typedef struct {
    yc_dissector dissector;
    uintptr_t which;
} entry_point;

static entry_point *new_entry_point(yc_dissector dissector, uintptr_t which)
{
    entry_point *entry = wmem_new(wmem_epan_scope(), entry_point);

    *entry = (entry_point){dissector, which};
    return entry;
}

static int enter_rust(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data, void *registered)
{
    const entry_point *entry = registered;

    return yc_enter_rust(entry->dissector, entry->which, tvb, pinfo, tree, data);
}

dissector_handle_t yc_register_dissector(const char *name, int protocol, yc_dissector dissector, uintptr_t which)
{
    const char *own_name = wmem_strdup(wmem_epan_scope(), name);
    dissector_handle_t volatile handle = NULL;

    REFUSABLE(handle = register_dissector_with_data(own_name, enter_rust, protocol, new_entry_point(dissector, which)));
    return handle;
}

/* epan passes no context to a heuristic, or to a handle that is not registered by name. So each of
 * these gets a slot, and each slot has functions of its own. */
#define EACH_SLOT(X) X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) \
    X(16) X(17) X(18) X(19) X(20) X(21) X(22) X(23)
#define SLOT_COUNT 24

static struct {
    dissector_cb_t callback;
    void *context;
} slots[SLOT_COUNT];

#define DEFINE_FUNCTIONS(index)                                                                       \
    static int dissect_##index(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data)       \
    {                                                                                                 \
        return slots[index].callback(tvb, pinfo, tree, data, slots[index].context);                   \
    }                                                                                                 \
    static yc_bool heuristic_##index(tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree, void *data) \
    {                                                                                                 \
        return dissect_##index(tvb, pinfo, tree, data) != 0;                                          \
    }
#define NAME_DISSECTOR(index) dissect_##index,
#define NAME_HEURISTIC(index) heuristic_##index,

EACH_SLOT(DEFINE_FUNCTIONS)
static const dissector_t slot_dissectors[SLOT_COUNT] = {EACH_SLOT(NAME_DISSECTOR)};
static const heur_dissector_t slot_heuristics[SLOT_COUNT] = {EACH_SLOT(NAME_HEURISTIC)};

/* Puts a callback in a free slot, and returns the slot's index. It throws if no slot is free. */
static size_t fill_slot(dissector_cb_t callback, void *context)
{
    static size_t used;

    DISSECTOR_ASSERT_HINT(used < SLOT_COUNT, "the shim needs more slots");
    slots[used].callback = callback;
    slots[used].context = context;
    return used++;
}

dissector_handle_t yc_create_handle(const char *name, int protocol, dissector_cb_t callback, void *context)
{
    const char *own_name = wmem_strdup(wmem_epan_scope(), name);
    dissector_handle_t volatile handle = NULL;

    REFUSABLE(
        handle = create_dissector_handle_with_name(slot_dissectors[fill_slot(callback, context)], protocol, own_name));
    return handle;
}

dissector_handle_t yc_create_dissector(const char *name, int protocol, yc_dissector dissector, uintptr_t which)
{
    return yc_create_handle(name, protocol, enter_rust, new_entry_point(dissector, which));
}

void yc_register_heuristic(const char *parent, const char *title, const char *name, int protocol,
                           yc_dissector dissector, uintptr_t which)
{
    entry_point *entry = new_entry_point(dissector, which);

    REFUSABLE(heur_dissector_add(parent, slot_heuristics[fill_slot(enter_rust, entry)], title, name, protocol,
                                 HEURISTIC_ENABLE));
}
