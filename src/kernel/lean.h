/* Each build of the kernel starts with this. Tracking every variable of the inlined code for a
 * debugger would add half a megabyte to the installed package. The machine code is the same.
 * Before GCC 12 this pragma would also reset other options. */
#ifndef SLT_LEAN_H
#define SLT_LEAN_H

#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#pragma GCC optimize("no-var-tracking", "no-var-tracking-assignments")
#endif

#endif
