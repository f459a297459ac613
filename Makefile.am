# SPDX-License-Identifier: GPL-2.0-or-later
#
# The components are compiled inside a staged FRR tree (see frr-te.am), so
# every target here hands over to tools/build.

EXTRA_DIST = \
	.clang-format \
	.clang-tidy \
	README.md \
	bench \
	doc \
	frr-te.am \
	ldpd-tac \
	mpls-bpf \
	patches \
	rsvpd \
	setup.cfg \
	tools \
	topotests \
	yang \
	# end

BUILD = TE_BUILD=$(abs_builddir)/build $(srcdir)/tools/build

all-local:
	@$(BUILD)

check-local:
	@$(BUILD) check-frr-te

.PHONY: bench
bench: all
	@TE_BUILD=$(abs_builddir)/build $(srcdir)/bench/run

clean-local:
	rm -rf build/obj build/prefix build/obj-libyang

distclean-local:
	rm -rf build
