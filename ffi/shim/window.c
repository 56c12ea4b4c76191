/* The window's menus and dialogs.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "guard.h"

#include <epan/conversation_filter.h>
#include <epan/proto_data.h>
#include <wsutil/report_message.h>

void yc_complain(const char *message)
{
    report_failure("%s", message);
}

static int filter_owner;

static const char *offered_filter(packet_info *pinfo, int which)
{
    return p_get_proto_data(pinfo->pool, pinfo, filter_owner, YC_KEY_FILTERS + which);
}

void yc_offer_conversation_filter(int which, packet_info *pinfo, const char *filter)
{
    if (offered_filter(pinfo, which) == NULL)
        p_add_proto_data(pinfo->pool, pinfo, filter_owner, YC_KEY_FILTERS + which, wmem_strdup(pinfo->pool, filter));
}

/* Wireshark 4.0 passes no context to these callbacks, so each menu entry has functions of its own. */
#define CALLBACKS(which)                                                \
    static yc_bool has_filter_##which(packet_info *pinfo YC_USER_DATA)  \
    {                                                                   \
        return pinfo->pool != NULL && offered_filter(pinfo, which) != NULL; \
    }                                                                   \
    static char *copy_filter_##which(packet_info *pinfo YC_USER_DATA)   \
    {                                                                   \
        return g_strdup(offered_filter(pinfo, which));                  \
    }

CALLBACKS(0)
CALLBACKS(1)

void yc_register_conversation_filter(int which, int protocol, const char *name, const char *title)
{
    filter_owner = protocol;
    REFUSABLE(register_conversation_filter(name, title, which == 0 ? has_filter_0 : has_filter_1,
                                           which == 0 ? copy_filter_0 : copy_filter_1 YC_NO_USER_DATA));
}
