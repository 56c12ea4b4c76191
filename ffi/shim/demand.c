/* Finds out what anybody reads of a dissection, so that the plugin can leave the rest undone.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "guard.h"

#include <epan/epan_dissect.h>
#include <epan/prefs.h>

bool yc_is_plain_field(int field)
{
    const header_field_info *info = proto_registrar_get_nth((unsigned)field);

    return info->type != FT_PROTOCOL && info->same_name_prev_id == -1 && info->same_name_next == NULL;
}

bool yc_show_only(proto_tree *tree, const int *fields, unsigned count, int unnamed_field)
{
    epan_dissect_t primed = {.tree = tree};

    for (unsigned i = 0; i < count; i++)
        epan_dissect_prime_with_hfid(&primed, fields[i]);
    PTREE_DATA(tree)->visible = false;

    /* This checks that epan still decides by that flag. If it does not, the tree stays as it was. */
    bool works = !proto_field_is_referenced(tree, unnamed_field);
    for (unsigned i = 0; i < count; i++)
        works = works && proto_field_is_referenced(tree, fields[i]);
    PTREE_DATA(tree)->visible = !works;
    return works;
}

void yc_show_all(proto_tree *tree)
{
    PTREE_DATA(tree)->visible = true;
}

bool yc_has_listener(const char *queue)
{
    const int id = find_tap_id(queue);

    return id != 0 && have_tap_listener(id);
}

bool yc_shows_hidden_items(void)
{
    return prefs.display_hidden_proto_items;
}
