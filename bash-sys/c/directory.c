/* The private functions that change the working directory, of which bash keeps a name. */

static int changed_directory(int result) {
  if (result == 0)
    HOOK(after_chdir);
  return result;
}

PRIVATE(int, chdir, (const char *path)) { return changed_directory(NEXT(chdir, (path))); }

PRIVATE(int, fchdir, (int fd)) { return changed_directory(NEXT(fchdir, (fd))); }
