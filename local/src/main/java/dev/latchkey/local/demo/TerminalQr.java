package dev.latchkey.local.demo;

import com.google.zxing.BarcodeFormat;
import com.google.zxing.EncodeHintType;
import com.google.zxing.WriterException;
import com.google.zxing.qrcode.QRCodeWriter;
import java.util.Map;
import java.util.StringJoiner;

/** A QR code in text: two rows of modules to a line. */
final class TerminalQr {
  private TerminalQr() {}

  /**
   * Light modules are drawn, for a dark terminal. On one that takes colours it is white on black
   * whatever the theme.
   */
  @SuppressWarnings("SystemConsoleNull") // On JDK 22 to 24 a pipe then gets colours too.
  static String draw(String text) throws WriterException {
    var matrix =
        new QRCodeWriter()
            .encode(text, BarcodeFormat.QR_CODE, 0, 0, Map.of(EncodeHintType.MARGIN, 2));
    boolean colours = System.console() != null;
    var lines = new StringJoiner("\n");
    for (int y = 0; y < matrix.getHeight(); y += 2) {
      var line = new StringBuilder();
      for (int x = 0; x < matrix.getWidth(); x++) {
        boolean lowerDark = y + 1 < matrix.getHeight() && matrix.get(x, y + 1);
        line.append(matrix.get(x, y) ? (lowerDark ? ' ' : '▄') : (lowerDark ? '▀' : '█'));
      }
      lines.add("   " + (colours ? "\u001b[97;40m" + line + "\u001b[0m" : line));
    }
    return lines.toString();
  }
}
