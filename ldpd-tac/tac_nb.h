// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The northbound callbacks of frr-ldp-tac.yang.
 */

#ifndef _TAC_NB_H
#define _TAC_NB_H

#include "northbound.h"

#define TAC_XPATH "/frr-ldp-tac:tac"

/* tac_nb_config.c */
extern int tac_nb_create(struct nb_cb_create_args *args);
extern int tac_nb_modify(struct nb_cb_modify_args *args);
extern int tac_nb_destroy(struct nb_cb_destroy_args *args);

/* tac_cli.c */
#define TAC_CLI_SHOW_ARGS struct vty *vty, const struct lyd_node *dnode, bool show_defaults
extern void tac_cli_show_capability(TAC_CLI_SHOW_ARGS);
extern void tac_cli_show_session_limit(TAC_CLI_SHOW_ARGS);
extern void tac_cli_show_session_holdtime(TAC_CLI_SHOW_ARGS);
extern void tac_cli_show_application(TAC_CLI_SHOW_ARGS);
extern void tac_cli_show_neighbor_encoding(TAC_CLI_SHOW_ARGS);
extern void tac_cli_show_neighbor_application(TAC_CLI_SHOW_ARGS);
extern void tac_cli_show_neighbor_disable_state(TAC_CLI_SHOW_ARGS);

/* tac_nb_state.c.  A get callback serves every leaf and leaf-list of its container or list. */
#define TAC_GET_ARGS const struct nb_node *node, const void *entry, struct lyd_node *parent
extern enum nb_error tac_nb_summary_get(TAC_GET_ARGS);

extern const void *tac_nb_application_get_next(struct nb_cb_get_next_args *args);
extern int tac_nb_application_get_keys(struct nb_cb_get_keys_args *args);
extern const void *tac_nb_application_lookup_entry(struct nb_cb_lookup_entry_args *args);
extern enum nb_error tac_nb_application_get(TAC_GET_ARGS);

extern const void *tac_nb_neighbor_get_next(struct nb_cb_get_next_args *args);
extern int tac_nb_neighbor_get_keys(struct nb_cb_get_keys_args *args);
extern const void *tac_nb_neighbor_lookup_entry(struct nb_cb_lookup_entry_args *args);
extern enum nb_error tac_nb_neighbor_get(TAC_GET_ARGS);

extern const void *tac_nb_rejection_get_next(struct nb_cb_get_next_args *args);
extern int tac_nb_rejection_get_keys(struct nb_cb_get_keys_args *args);
extern const void *tac_nb_rejection_lookup_entry(struct nb_cb_lookup_entry_args *args);
extern enum nb_error tac_nb_rejection_get(TAC_GET_ARGS);

#endif /* _TAC_NB_H */
