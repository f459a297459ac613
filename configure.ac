# SPDX-License-Identifier: GPL-2.0-or-later
AC_INIT([frr-te], [0.1.0])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_SRCDIR([patches/series])
AM_INIT_AUTOMAKE([foreign tar-pax no-define])
AC_PROG_CC

AC_ARG_WITH([frr-source],
  [AS_HELP_STRING([--with-frr-source=DIR],
    [build against this FRR 10.3 tree instead of Debian's source package])],
  [FRR_SOURCE=`cd "$withval" 2>/dev/null && test -f zebra/zebra_mpls.c && pwd` ||
     AC_MSG_ERROR([$withval is not an FRR source tree])])
AC_SUBST([FRR_SOURCE])

AC_ARG_ENABLE([werror],
  [AS_HELP_STRING([--disable-werror], [do not fail on warnings in frr-te's own code])])
AS_IF([test "$enable_werror" = no], [TE_WERROR=], [TE_WERROR=-Werror])
AC_SUBST([TE_WERROR])

# Every check runs before any fails, so that one message names all that is missing.
te_missing=
te_packages=
te_lacks() {
  te_missing="$te_missing
  $[]1 (package $[]2)"
  te_packages="$te_packages $[]2"
}
AC_DEFUN([TE_NEED_PROG],
  [AC_PATH_PROG(AS_TR_SH([te_path_$1]), [$1], [], [$PATH:/usr/sbin:/sbin])
   test -n "$AS_TR_SH([te_path_$1])" || te_lacks "$1" "$2"])
AC_DEFUN([TE_NEED_LIB],
  [AC_MSG_CHECKING([for $1])
   AS_IF([pkg-config --exists "$1" 2>/dev/null], [AC_MSG_RESULT([yes])],
         [AC_MSG_RESULT([no]); te_lacks "$1" "$2"])])

TE_NEED_PROG([autoreconf], [autoconf])
TE_NEED_PROG([automake], [automake])
TE_NEED_PROG([bison], [bison])
TE_NEED_PROG([bpftool], [bpftool])
TE_NEED_PROG([clang], [clang])
TE_NEED_PROG([cmake], [cmake])
TE_NEED_PROG([flex], [flex])
TE_NEED_PROG([libtoolize], [libtool])
TE_NEED_PROG([patch], [patch])
TE_NEED_PROG([pkg-config], [pkgconf])
TE_NEED_PROG([protoc-c], [protobuf-c-compiler])
TE_NEED_PROG([rsync], [rsync])
AS_IF([test -z "$FRR_SOURCE"], [TE_NEED_PROG([dpkg-source], [dpkg-dev])])
TE_NEED_LIB([cmocka], [libcmocka-dev])
TE_NEED_LIB([json-c], [libjson-c-dev])
TE_NEED_LIB([libbpf], [libbpf-dev])
TE_NEED_LIB([libcap], [libcap-dev])
TE_NEED_LIB([libcares], [libc-ares-dev])
TE_NEED_LIB([libelf], [libelf-dev])
TE_NEED_LIB([libpcre2-8], [libpcre2-dev])
TE_NEED_LIB([libprotobuf-c], [libprotobuf-c-dev])
TE_NEED_LIB([python3-embed], [python3-dev])
TE_NEED_LIB([readline], [libreadline-dev])

AS_IF([test -n "$te_missing"],
  [AC_MSG_ERROR([missing prerequisites:$te_missing
Run "sudo tools/setup", or "sudo apt-get install$te_packages".])])

AC_CONFIG_FILES([Makefile build/config.sh:tools/config.sh.in])
AC_OUTPUT
