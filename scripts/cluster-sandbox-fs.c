/* The shared file system of cluster-sandbox.sh, as one host sees it.

     cachefs EXPORT SECONDS MOUNTPOINT HOME

   As on a Linux client of NFS, a name that was looked up while absent stays absent until a change of its directory
   is noticed: when the directory's attributes expire after SECONDS, when it is opened, or when this host changes it.

   While HOME/stale exists, about one call in 50 fails with ESTALE, and so does the call after it.
   While HOME/quota exists, closing a file that was opened for writing fails with EDQUOT. */
#define _GNU_SOURCE
#define FUSE_USE_VERSION 31
#include <dirent.h>
#include <errno.h>
#include <fuse.h>
#include <libgen.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#define AT(path) export, (path)[1] ? (path) + 1 : "."
#define TRY(call) (is_stale() ? -ESTALE : (call) < 0 ? -errno : 0)
#define CHANGE(path, call) (touch(path), settle(path, TRY(call)))
typedef const char *Path;
typedef struct fuse_file_info *Open;
typedef struct { Path path; long absent_in, era, looked; struct timespec changed; } Name;
static int export, home, seconds;
static void *names;

static int has_fault(Path fault) { return faccessat(home, fault, F_OK, 0) == 0; }
static int is_stale(void) {
    static int left;
    if (!left && has_fault("stale") && rand() % 50 == 0) left = 2;
    return left && left--;
}

static int order(const void *a, const void *b) { return strcmp(*(Path *)a, *(Path *)b); }
static Name *name(Path path) {
    Name **found = tfind(&path, &names, order), *made;
    if (found) return *found;
    *(made = malloc(sizeof *made)) = (Name){.path = strdup(path), .era = 1};
    return *(Name **)tsearch(made, &names, order);
}
static Name *parent(Path path) { return name(dirname(strdupa(path))); }
static void look(Name *directory, int is_foreign) {
    struct stat now = {0};
    fstatat(AT(directory->path), &now, 0);
    directory->era += is_foreign && memcmp(&now.st_ctim, &directory->changed, sizeof now.st_ctim);
    directory->changed = now.st_ctim, directory->looked = time(NULL);
}
static void touch(Path path) { look(parent(path), 1), name(path)->absent_in = 0; }
static int settle(Path path, int result) { return look(parent(path), 0), result; }

static int get(Path path, struct stat *found, Open file) {
    if (file) return TRY(fstat(file->fh, found));
    Name *directory = parent(path);
    if (time(NULL) - directory->looked >= seconds) look(directory, 1);
    if (name(path)->absent_in == directory->era) return -ENOENT;
    int result = TRY(fstatat(AT(path), found, AT_SYMLINK_NOFOLLOW));
    if (result == -ENOENT) name(path)->absent_in = directory->era;
    return result;
}
static int list(Path path, void *out, fuse_fill_dir_t fill, off_t from, Open file, enum fuse_readdir_flags how) {
    DIR *directory = fdopendir(openat(AT(path), O_DIRECTORY));
    if (!directory) return -ENOENT;
    for (struct dirent *entry; (entry = readdir(directory));) fill(out, entry->d_name, NULL, 0, 0);
    return closedir(directory);
}
static int enter(Path path, Open file) { return look(name(path), 1), 0; }
static int open_(Path path, Open file) { return TRY((int)(file->fh = openat(AT(path), file->flags))); }
static int create(Path path, mode_t mode, Open file) {
    return CHANGE(path, (int)(file->fh = openat(AT(path), file->flags, mode)));
}
static int mkdir_(Path path, mode_t mode) { return CHANGE(path, mkdirat(AT(path), mode)); }
static int unlink_(Path path) { return CHANGE(path, unlinkat(AT(path), 0)); }
static int rmdir_(Path path) { return CHANGE(path, unlinkat(AT(path), AT_REMOVEDIR)); }
static int link_(Path from, Path to) { return CHANGE(to, linkat(AT(from), AT(to), 0)); }
static int rename_(Path from, Path to, unsigned flags) {
    return flags ? -EINVAL : (touch(from), settle(from, CHANGE(to, renameat(AT(from), AT(to)))));
}
static int read_(Path path, char *to, size_t size, off_t at, Open file) {
    if (is_stale()) return -ESTALE;
    ssize_t done = pread(file->fh, to, size, at);
    return done < 0 ? -errno : done;
}
static int write_(Path path, const char *from, size_t size, off_t at, Open file) {
    if (is_stale()) return -ESTALE;
    ssize_t done = pwrite(file->fh, from, size, at);
    return done < 0 ? -errno : done;
}
static int resize(Path path, off_t size, Open file) { return file ? TRY(ftruncate(file->fh, size)) : -ENOTSUP; }
static int chmod_(Path path, mode_t mode, Open file) { return TRY(fchmodat(AT(path), mode, 0)); }
static int stamp(Path path, const struct timespec at[2], Open file) { return TRY(utimensat(AT(path), at, 0)); }
static int flush(Path path, Open file) {
    return (fcntl(file->fh, F_GETFL) & O_ACCMODE) != O_RDONLY && has_fault("quota") ? -EDQUOT : TRY(0);
}
static int close_(Path path, Open file) { return close(file->fh); }

int main(int count, char **word) {
    struct fuse_operations all = {
        .getattr = get, .opendir = enter, .readdir = list, .open = open_, .create = create, .mkdir = mkdir_,
        .unlink = unlink_, .rmdir = rmdir_, .link = link_, .rename = rename_, .read = read_, .write = write_,
        .truncate = resize, .chmod = chmod_, .utimens = stamp, .flush = flush, .release = close_};
    export = open(word[1], O_DIRECTORY), seconds = atoi(word[2]), home = open(word[4], O_DIRECTORY);
    char *options[] = {word[0], "-s", "-oallow_other,entry_timeout=0,attr_timeout=0", word[3]};
    return fuse_main(4, options, &all, NULL);
}
