/* What Rust cannot call directly: functions that throw, macros, and what differs between versions.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef YANGCBOR_SHIM_H
#define YANGCBOR_SHIM_H

#include <stdbool.h>
#include <stdint.h>

#include <wireshark.h>
#include <ws_version.h>

#include <epan/expert.h>
#include <epan/export_object.h>
#include <epan/packet.h>
#include <epan/prefs.h>
#include <epan/stats_tree.h>
#include <epan/tap.h>
#include <wsutil/filesystem.h>

/* These lines and versions.c hold all that differs between Wireshark's versions. */

#if WIRESHARK_VERSION_MAJOR == 4 && WIRESHARK_VERSION_MINOR < 4
#define YC_UNREGISTERED (-1)
typedef gboolean yc_bool;
#else
#define YC_UNREGISTERED 0
typedef bool yc_bool;
#endif

/* wsutil and the user tables had `bool` one version earlier than the rest of epan. */
#if WIRESHARK_VERSION_MAJOR == 4 && WIRESHARK_VERSION_MINOR < 2
typedef gboolean yc_wsutil_bool;
#define YC_USER_DATA
#define YC_NO_USER_DATA
#else
typedef bool yc_wsutil_bool;
#define YC_USER_DATA , void *user_data _U_
#define YC_NO_USER_DATA , NULL
#endif

#if WIRESHARK_VERSION_MAJOR == 4 && WIRESHARK_VERSION_MINOR < 6
#define yc_data_source_name get_data_source_name
typedef void yc_started;
#define YC_STARTED
#else
#define yc_data_source_name get_data_source_description
typedef bool yc_started;
#define YC_STARTED true
#endif

/* Wireshark's exceptions are longjmp, and must not cross a Rust frame. guard.h has the two ways in
 * which the shim catches them. A function that is called "refusable" here must be followed by a call
 * of yc_take_refusal. A field's id is taken on trust: Rust has only ids that epan has given it, and
 * it uses none after that field is deregistered. */

typedef struct {
    tvbuff_t *tvb;
    packet_info *pinfo;
    proto_tree *tree;
    void *data;
    const uint8_t *bytes; /* the captured ones of `tvb`, when Rust is called */
    size_t length;
    bool is_first_pass;
    bool is_in_error_report; /* such as ICMP's */
} yc_call;

typedef int (*yc_dissector)(const yc_call *call, uintptr_t which);

/* The member that is read depends on the field's type. */
typedef struct {
    uint64_t number;
    double real;
    int64_t seconds;
    int32_t nanoseconds;
    const uint8_t *bytes; /* for a string, with a NUL at the end */
    size_t length;
} yc_value;

typedef struct {
    int field;
    tvbuff_t *tvb;
    int start;
    int length;
    const yc_value *value; /* NULL to read it from the packet */
    const char *label;     /* NULL for the field's own */
    size_t plain_length;   /* the label's length if it is all printable ASCII, and else 0 */
    bool is_hidden;
    bool is_generated;
} yc_item;

typedef struct {
    const char *name;
    uint16_t port;
} yc_end;

/* exceptions.c */

/* Calls a Rust dissector, and throws any exception that was held meanwhile. Only the shim calls this. */
int yc_enter_rust(yc_dissector dissector, uintptr_t which, tvbuff_t *tvb, packet_info *pinfo, proto_tree *tree,
                  void *data);
/* Returns why the last refusable call has failed, g_malloc'ed; or NULL if it has not. */
char *yc_take_refusal(void);
/* From here on, each of the plugin's dissectors declines its packet. */
void yc_shut_down(void);

/* handles.c. All of these are refusable. */

/* Any packet, script or table can reach this dissector by its name, and with any `data`. */
dissector_handle_t yc_register_dissector(const char *name, int protocol, yc_dissector dissector, uintptr_t which);
/* This dissector has a name to show, but cannot be found by it. */
dissector_handle_t yc_create_dissector(const char *name, int protocol, yc_dissector dissector, uintptr_t which);
/* Works like yc_create_dissector, for a function in C. Only the shim calls this. */
dissector_handle_t yc_create_handle(const char *name, int protocol, dissector_cb_t callback, void *context);
/* Registers a heuristic dissector. epan keeps the strings, so they must never be freed. */
void yc_register_heuristic(const char *parent, const char *title, const char *name, int protocol,
                           yc_dissector dissector, uintptr_t which);

/* calls.c. After an exception, these do nothing and return NULL until the Rust dissector has returned. */

void yc_claim_conversation(dissector_handle_t handle, packet_info *pinfo);
proto_item *yc_add_item(proto_tree *tree, const yc_item *item);
proto_tree *yc_subtree(proto_item *item, int subtree);
void yc_add_expert(proto_tree *tree, packet_info *pinfo, expert_field *expert, tvbuff_t *tvb, int start,
                   int length, const char *message);
const uint8_t *yc_captured_bytes(tvbuff_t *tvb);
tvbuff_t *yc_subset(tvbuff_t *tvb, int start, int length);
/* Copies the bytes to a new tab. */
tvbuff_t *yc_add_data_source(packet_info *pinfo, tvbuff_t *parent, const uint8_t *bytes, size_t length,
                             const char *name);
/* Calls a dissector, which leaves the columns as they are. A malformed packet is reported in the tree, and does
 * not end the caller's work. */
void yc_call_dissector(dissector_handle_t handle, const yc_call *call);
/* Prepares yc_call_aside. The protocol must be one that cannot be disabled. It is refusable. */
void yc_prepare_calls_aside(int protocol);
/* Works like yc_call_dissector, and also leaves the frame's layers and their numbers as they are. */
void yc_call_aside(dissector_handle_t handle, const yc_call *call);
/* Works like yc_call_dissector, as if the bytes were a UDP datagram between two ends. It copies their names. */
void yc_call_as_datagram(dissector_handle_t handle, const yc_call *call, yc_end source, yc_end destination);
/* Calls a dissector as a dissector table would. */
int yc_pass_on(dissector_handle_t handle, const yc_call *call);
/* Gives the packet these addresses. It copies them. */
void yc_name_ends(packet_info *pinfo, const char *source, const char *destination);
/* Sets the Protocol and Info columns. epan keeps `protocol`, so that string must never be freed. */
void yc_set_columns(packet_info *pinfo, const char *protocol, const char *info);
void yc_clear_info_fence(packet_info *pinfo);
/* Whether a field is no protocol, and is the only one of its name. */
bool yc_is_plain_field(int field);
/* Makes a visible tree keep only the items of `fields` and of filters, and returns whether that works.
 * Nothing may name `unnamed_field`. */
bool yc_show_only(proto_tree *tree, const int *fields, unsigned count, int unnamed_field);
void yc_show_all(proto_tree *tree);
bool yc_shows_hidden_items(void);
bool yc_has_listener(const char *queue);
void yc_append_info(packet_info *pinfo, const char *separator, const char *info);

/* entrances.c */

typedef struct yc_datagram {
    tvbuff_t *source;
    const uint8_t *bytes;
    size_t length;
    unsigned layer; /* the index that its own protocol gets among the frame's layers */
    struct yc_datagram *next;
} yc_datagram;

typedef struct {
    yc_datagram *first, *last;
    bool has_asked_for_items;
    proto_tree *lent_tree;
    bool has_quoted_packet; /* an entrance has been given a packet that an error report quotes */
    uint32_t place_count;
} yc_marks;

typedef void (*yc_visit_entry)(void *context, const char *table, uint32_t number, dissector_handle_t handle);

/* An entrance calls `look` on the first pass, and then `original`. `look` returns whether it has asked
 * for items. It is refusable. */
dissector_handle_t yc_create_entrance(int protocol, dissector_handle_t original, yc_dissector look, uintptr_t which);
/* Registers the plugin's one postdissector. It calls `read`, unless a first pass has left no mark and added no
 * data source. It is refusable. */
void yc_register_frame_end(const char *name, int protocol, yc_dissector read, uintptr_t which);
/* While the entrances are closed, they and the postdissector call no Rust code. Any fields that are
 * given make epan build a tree for the first pass over every frame. */
void yc_open_entrances(bool is_open, const int *fields_of_every_frame, unsigned count);
/* Makes epan keep the items of some fields in this frame. If `tree` is NULL, the frame is lent a tree. It does
 * nothing while the entrances are closed. */
void yc_ask_for_items(packet_info *pinfo, proto_tree *tree, const int *fields, unsigned count);
/* Returns `tree`, or else the tree that the frame was lent, or else NULL. */
proto_tree *yc_tree_with_items(packet_info *pinfo, proto_tree *tree);
void yc_mark_datagram(const yc_call *call);
/* Returns the frame's marks, which start empty each time that the frame is dissected. */
yc_marks *yc_marks_of(packet_info *pinfo);
/* Returns the protocol of the frame's layer at `index`, or -1. */
int yc_layer_at(const packet_info *pinfo, unsigned index);
bool yc_has_decrypted(const packet_info *pinfo);
/* Calls `visit` for each entry of a table. If `table` is NULL, it visits the entries that the user has changed,
 * in all tables. */
void yc_visit_entries(const char *table, yc_visit_entry visit, void *context);
int yc_newest_protocol(void);

/* fields.c. These copy their strings. */

/* The names of an enumeration's values. */
typedef struct {
    const int32_t *numbers;
    const char *const *texts;
    size_t count;
} yc_names;

typedef struct {
    const char *name;
    const char *filter_name;
    const char *description; /* may be NULL */
    int type;
    int display;
    uint64_t mask; /* for a frame number, its ft_framenum_type_t */
    yc_names names;
} yc_field;

/* These two are refusable. */
int yc_register_field(int protocol, const yc_field *field);
int yc_find_field(const char *filter_name);
void yc_set_description(int field, const char *description);
void yc_set_names(int field, const yc_names *names);
/* Gives an integer field another type of the same sign. Neither type may have more than 32 bits. */
void yc_widen(int field, int type);
/* Makes a new field the only one that its name finds. An earlier field of that name stays valid. */
void yc_part_from_namesake(int field);
/* Whether a filter, a column or a colouring rule names the field or protocol itself in this frame. */
bool yc_is_named(int field);
/* Whether a filter, a column or a colouring rule has named the field in any frame so far. */
bool yc_was_ever_named(int field);
/* Keeps the record for yc_was_ever_named. The shim calls this when it adds an item. */
void yc_remember_if_named(const header_field_info *info);

/* registration.c. All of these are refusable. */

/* One row of a table of preferences, which has two columns of text. */
typedef struct {
    char *key;
    char *value;
} yc_row;

/* Returns what is wrong with a cell, g_malloc'ed, or NULL. Unless `is_edited` is set, the cell is being read
 * from a file, and the other preferences may not be there yet. */
typedef char *(*yc_check)(const char *cell, bool is_edited);

typedef struct {
    const char *name, *title, *description;
    yc_check check;
} yc_column;

typedef struct {
    const char *name, *title, *description;
    const char *file;
    yc_column columns[2];
    void (*changed)(void);
    bool affects_fields;
    yc_row *rows;
    unsigned row_count;
} yc_table;

/* Registers a protocol; with a `parent` other than -1, one in name only. The strings must never be freed. */
int yc_register_protocol(const char *name, const char *short_name, const char *filter_name, int parent);
/* Registers an expert field, and copies its strings. */
expert_field *yc_register_expert(expert_module_t *module, const char *filter_name, int group, int severity,
                                 const char *summary);
int yc_register_subtree(void);
/* Registers a protocol's preferences. The strings and the variable of each preference must never be freed. */
module_t *yc_register_preferences(int protocol, void (*changed)(void));
void yc_register_switch(module_t *module, const char *name, const char *title, const char *description,
                        yc_bool *value);
void yc_register_number(module_t *module, const char *name, const char *title, const char *description,
                        unsigned *value);
/* Registers a text preference that has a Browse button. A change of the text may change the fields. */
void yc_register_folders(module_t *module, const char *name, const char *title, const char *description,
                         const char **value);
void yc_register_table(module_t *module, yc_table *table);
void yc_add_media_type(const char *media_type, dissector_handle_t handle);
void yc_add_for_decode_as(const char *table, dissector_handle_t handle, bool has_preference);
/* Gives `replacement` each number that `original` has in a table. */
void yc_take_entries(const char *table, dissector_handle_t original, dissector_handle_t replacement);

/* listeners.c. Those that register something are refusable. */

typedef struct {
    const char *argument; /* of -z, which a comma and a filter may follow */
    const char *queue;
    void *context;
    /* `start` is called for each such -z. `packet` and `finish` get the listener that it returns. */
    void *(*start)(void *context);
    void (*packet)(void *listener, const void *data);
    void (*finish)(void *listener);
} yc_report;

/* Offers a report for -z. The report and its strings must never be freed. */
void yc_register_report(const yc_report *report);
/* Calls `visit` after each frame is dissected, in the pass in which listeners run. */
void yc_watch_frames(void (*visit)(packet_info *pinfo));
/* From here on, all that C code prints goes nowhere. */
bool yc_silence_stdout(void);
void yc_register_statistics(const char *queue, const char *name, const char *title, stat_tree_packet_cb packet,
                            stat_tree_init_cb init, stat_tree_cleanup_cb cleanup);
int yc_count(stats_tree *tree, const char *name, int parent, int amount);
void yc_average(stats_tree *tree, const char *name, int parent, float value);
int yc_register_export(int protocol, tap_packet_cb packet);
void yc_add_export_object(void *list, uint32_t frame, const char *host, const char *media_type,
                          const char *file_name, const uint8_t *bytes, size_t length);

/* window.c */

void yc_complain(const char *message);
/* Adds entry 0 or 1 of the Conversation Filter menu. The name and the title must never be freed. It is
 * refusable. */
void yc_register_conversation_filter(int which, int protocol, const char *name, const char *title);
void yc_offer_conversation_filter(int which, packet_info *pinfo, const char *filter);

/* The keys of a protocol's data in a packet's pool. The two conversation filters have YC_KEY_FILTERS and the key
 * after it. */
enum { YC_KEY_KEPT_BYTES, YC_KEY_FILTERS };

/* versions.c. None of these throws. */

typedef enum { YC_REQUEST, YC_RESPONSE, YC_OTHER } yc_side;

/* What the caller of a media type dissector passes: the parameters, or NULL, and the side. */
const char *yc_media_parameters(const void *data, yc_side *side);
bool yc_has_layer(const packet_info *pinfo, int protocol);
/* yc_keep keeps a copy of some bytes until the frame's dissection ends. yc_kept returns that copy, or NULL. */
void yc_keep(packet_info *pinfo, int protocol, const void *bytes, size_t length);
const void *yc_kept(packet_info *pinfo, int protocol);
/* The name of the interface that the frame was captured on, or NULL. */
const char *yc_interface_name(const packet_info *pinfo);
bool yc_wants_info(packet_info *pinfo);
bool yc_is_visible(const proto_tree *tree);
/* How many more items Wireshark allows in the tree, which may be NULL. */
size_t yc_items_left(const proto_tree *tree);
/* Copies Info and Protocol to their _ws.col fields again. Wireshark fills those before any postdissector runs. */
void yc_renew_column_fields(packet_info *pinfo, proto_tree *tree);
/* The path of a file in the personal configuration, outside any profile. The caller frees it. */
char *yc_personal_path(const char *name);
/* Has each Decryption Secrets Block of this type handed to `take`, where Wireshark offers that. */
void yc_on_secrets(uint32_t secrets_type, void (*take)(const void *secrets, unsigned size));

#endif
