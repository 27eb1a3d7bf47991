package dev.latchkey.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.Supplier;

/** The directory in which a stack keeps its state. One stack at a time can hold it. */
public final class StateDir implements AutoCloseable {
  private final Path path;
  private final FileChannel lock;

  public StateDir(Path dir) {
    path = dir.toAbsolutePath().normalize();
    try {
      Files.createDirectories(path);
      lock =
          FileChannel.open(
              path.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (!tryLock(lock)) {
        lock.close();
        throw new StartFailure(
            "another stack is using " + path + "; stop it, or choose another --dir");
      }
    } catch (IOException e) {
      throw new StartFailure(
          "cannot keep state in " + path + "; choose a writable directory with --dir", e);
    }
  }

  public Path resolve(String name) {
    return path.resolve(name);
  }

  public Optional<String> read(String name) {
    try {
      return Files.exists(resolve(name))
          ? Optional.of(Files.readString(resolve(name)))
          : Optional.empty();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Replaces a file in one step, readable by its owner alone. */
  public Path write(String name, String text) {
    try {
      var file = resolve(name);
      var parent = Files.createDirectories(file.getParent());
      var draft =
          Files.createTempFile(
              parent,
              ".new",
              "",
              PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
      return Files.move(Files.writeString(draft, text), file, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A file that lines are added to. */
  PrintStream append(String name) {
    try {
      return new PrintStream(
          Files.newOutputStream(
              resolve(name), StandardOpenOption.CREATE, StandardOpenOption.APPEND),
          true,
          UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The file's text, which is made and written first if there is none. */
  public String readOrCreate(String name, Supplier<String> maker) {
    return read(name)
        .orElseGet(
            () -> {
              var text = maker.get();
              write(name, text);
              return text;
            });
  }

  /** Deletes a file or a directory with all in it, if it is there. */
  public static void delete(Path tree) {
    if (!Files.exists(tree)) {
      return;
    }
    try (var files = Files.walk(tree)) {
      for (var file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }

  private static boolean tryLock(FileChannel channel) throws IOException {
    try {
      return channel.tryLock() != null;
    } catch (OverlappingFileLockException heldByThisProcess) {
      return false;
    }
  }
}
