// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Load the embedded programs, and map their arrays into our memory.
 */
#include <zebra.h>

#include <sys/mman.h>

#include <bpf/bpf.h>
#include <bpf/libbpf.h>

#include "mpls-bpf/module/mb.h"

#include "mpls-bpf/bpf/mpls.skel.h"

/* Room for replaced entries and for a share of trees. */
#define LEGS_PER_ENTRY 2

struct mb_maps mb;

static struct mpls_bpf *object;

static size_t array_size_of(const struct bpf_map *map)
{
	return (size_t)bpf_map__value_size(map) * bpf_map__max_entries(map);
}

static void *map_array(const struct bpf_map *map)
{
	void *memory = mmap(NULL, array_size_of(map), PROT_READ | PROT_WRITE, MAP_SHARED,
			    bpf_map__fd(map), 0);

	return memory == MAP_FAILED ? NULL : memory;
}

static void unmap_array(const struct bpf_map *map, void *memory)
{
	if (memory)
		munmap(memory, array_size_of(map));
}

static PRINTFRR(2, 0) int log_libbpf(enum libbpf_print_level level, const char *format, va_list ap)
{
	if (level == LIBBPF_WARN)
		vzlog(LOG_WARNING, format, ap);
	return 0;
}

static bool load(void)
{
	object = mpls_bpf__open();
	if (!object || bpf_map__set_max_entries(object->maps.entries, mb.n_entries) ||
	    bpf_map__set_max_entries(object->maps.legs, mb.n_legs) || mpls_bpf__load(object))
		return false;

	mb.programs[MB_PROGRAM_MPLS_IN] = bpf_program__fd(object->progs.mpls_in);
	mb.programs[MB_PROGRAM_STEER_IN] = bpf_program__fd(object->progs.steer_in);
	mb.programs[MB_PROGRAM_STEER_OUT] = bpf_program__fd(object->progs.steer_out);
	mb.programs[MB_PROGRAM_BOUND_IN] = bpf_program__fd(object->progs.bound_in);
	mb.bindings_fd = bpf_map__fd(object->maps.bindings);
	mb.stats_fd = bpf_map__fd(object->maps.stats);
	mb.notices_fd = bpf_map__fd(object->maps.notices);

	mb.slots = map_array(object->maps.slots);
	mb.groups = map_array(object->maps.groups);
	mb.adjacencies = map_array(object->maps.adjacencies);
	mb.entries = map_array(object->maps.entries);
	mb.legs = map_array(object->maps.legs);
	return mb.slots && mb.groups && mb.adjacencies && mb.entries && mb.legs;
}

bool mb_load(uint32_t max_entries)
{
	int error;

	libbpf_set_print(log_libbpf);
	mb.n_entries = max_entries + 1;
	mb.n_legs = max_entries * LEGS_PER_ENTRY + 1;
	if (load())
		return true;

	error = errno;
	mb_unload();
	errno = error;
	return false;
}

void mb_unload(void)
{
	if (object) {
		unmap_array(object->maps.slots, mb.slots);
		unmap_array(object->maps.groups, mb.groups);
		unmap_array(object->maps.adjacencies, mb.adjacencies);
		unmap_array(object->maps.entries, mb.entries);
		unmap_array(object->maps.legs, mb.legs);
		mpls_bpf__destroy(object);
	}
	object = NULL;
	mb = (struct mb_maps){};
}

uint64_t mb_stat(enum mb_stat stat)
{
	int n_cpus = libbpf_num_possible_cpus();
	uint64_t *values, total = 0;
	uint32_t key = stat;

	if (n_cpus <= 0)
		return 0;
	values = XCALLOC(MTYPE_TMP, n_cpus * sizeof(*values));
	if (bpf_map_lookup_elem(mb.stats_fd, &key, values) == 0)
		for (int cpu = 0; cpu < n_cpus; cpu++)
			total += values[cpu];
	XFREE(MTYPE_TMP, values);
	return total;
}
