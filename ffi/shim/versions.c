/* Macros, bit fields, and calls whose types differ between Wireshark's versions. None throws.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "shim.h"

#include <epan/column-utils.h>
#include <epan/epan.h>
#include <epan/ftypes/ftypes.h>
#include <epan/proto_data.h>
#include <epan/secrets.h>
#include <wiretap/wtap.h>
#include <wsutil/filesystem.h>

#if WIRESHARK_VERSION_MAJOR == 4 && WIRESHARK_VERSION_MINOR < 2
#include <epan/dissectors/packet-http.h>
typedef http_message_info_t media_content_info_t;
#define MEDIA_CONTAINER_HTTP_REQUEST HTTP_REQUEST
#define MEDIA_CONTAINER_HTTP_RESPONSE HTTP_RESPONSE
#elif __has_include(<epan/dissectors/packet-media-type.h>)
#include <epan/dissectors/packet-media-type.h>
#else
/* Wireshark 5.0 may not install that header. Without it, the layout of the data is not known. */
#define YC_LACKS_MEDIA_INFO
#endif

const char *yc_media_parameters(const void *data, yc_side *side)
{
#ifdef YC_LACKS_MEDIA_INFO
    (void)data;
    *side = YC_OTHER;
    return NULL;
#else
    const media_content_info_t *info = data;

    *side = YC_OTHER;
    if (info == NULL)
        return NULL;
    if (info->type == MEDIA_CONTAINER_HTTP_REQUEST)
        *side = YC_REQUEST;
    else if (info->type == MEDIA_CONTAINER_HTTP_RESPONSE)
        *side = YC_RESPONSE;
    return info->media_str;
#endif
}

bool yc_has_layer(const packet_info *pinfo, int protocol)
{
    return wmem_list_find(pinfo->layers, GINT_TO_POINTER(protocol)) != NULL;
}

void yc_keep(packet_info *pinfo, int protocol, const void *bytes, size_t length)
{
    p_add_proto_data(pinfo->pool, pinfo, protocol, YC_KEY_KEPT_BYTES, wmem_memdup(pinfo->pool, bytes, length));
}

const void *yc_kept(packet_info *pinfo, int protocol)
{
    return p_get_proto_data(pinfo->pool, pinfo, protocol, YC_KEY_KEPT_BYTES);
}

const char *yc_interface_name(const packet_info *pinfo)
{
    const wtap_rec *record = pinfo->rec;

    if (record->rec_type != REC_TYPE_PACKET || !(record->presence_flags & WTAP_HAS_INTERFACE_ID))
        return NULL;
#if WIRESHARK_VERSION_MAJOR == 4 && WIRESHARK_VERSION_MINOR < 4
    return epan_get_interface_name(pinfo->epan, record->rec_header.packet_header.interface_id);
#else
    return epan_get_interface_name(pinfo->epan, record->rec_header.packet_header.interface_id,
                                   record->presence_flags & WTAP_HAS_SECTION_NUMBER ? record->section_number : 0);
#endif
}

bool yc_wants_info(packet_info *pinfo)
{
    return col_get_writable(pinfo->cinfo, COL_INFO);
}

bool yc_is_visible(const proto_tree *tree)
{
    return tree != NULL && PTREE_DATA(tree)->visible;
}

size_t yc_items_left(const proto_tree *tree)
{
    const size_t most = prefs.gui_max_tree_items;
    const size_t used = tree != NULL ? (size_t)PTREE_DATA(tree)->count : 0;

    return most > used ? most - used : 0;
}

char *yc_personal_path(const char *name)
{
#if WIRESHARK_VERSION_MAJOR >= 5
    return get_persconffile_path(name, false, epan_get_environment_prefix());
#else
    return get_persconffile_path(name, false);
#endif
}

void yc_on_secrets(uint32_t secrets_type, void (*take)(const void *secrets, unsigned size))
{
#if WIRESHARK_VERSION_MAJOR == 4 && WIRESHARK_VERSION_MINOR < 4
    (void)secrets_type;
    (void)take;
#else
    secrets_register_type(secrets_type, take);
#endif
}

#if WIRESHARK_VERSION_MAJOR > 4 || WIRESHARK_VERSION_MINOR >= 4
static void renew_column_field(packet_info *pinfo, proto_tree *tree, const char *name, int column)
{
    const int field = proto_registrar_get_id_byname(name);
    const char *text = col_get_text(pinfo->cinfo, column);
    const GPtrArray *items = field > 0 && text != NULL ? proto_get_finfo_ptr_array(tree, field) : NULL;

    for (unsigned i = 0; items != NULL && i < items->len; i++)
        fvalue_set_string(((field_info *)items->pdata[i])->value, text);
}
#endif

void yc_renew_column_fields(packet_info *pinfo, proto_tree *tree)
{
#if WIRESHARK_VERSION_MAJOR > 4 || WIRESHARK_VERSION_MINOR >= 4
    if (tree != NULL && pinfo->cinfo != NULL) {
        renew_column_field(pinfo, tree, "_ws.col.info", COL_INFO);
        renew_column_field(pinfo, tree, "_ws.col.protocol", COL_PROTOCOL);
    }
#else
    (void)pinfo;
    (void)tree;
#endif
}
