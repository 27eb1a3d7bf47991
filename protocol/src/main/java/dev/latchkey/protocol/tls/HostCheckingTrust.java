package dev.latchkey.protocol.tls;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.nats.client.Options;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;
import org.jspecify.annotations.Nullable;

/**
 * Turns on the JDK's host name check, which jnats leaves off: any certificate from a trusted CA
 * would pass.
 */
public final class HostCheckingTrust extends X509ExtendedTrustManager {
  private final X509ExtendedTrustManager jdk;

  private HostCheckingTrust(X509ExtendedTrustManager jdk) {
    this.jdk = jdk;
  }

  /**
   * Has a connection verify the server's certificate and its name.
   *
   * @param caPem the certificates to trust; null for the JDK's
   * @throws IllegalArgumentException if that holds none
   */
  public static void require(Options.Builder options, @Nullable String caPem) {
    // In this mode the socket keeps the host's name. The default puts an address in its place.
    options
        .hostnameResolveMode(Options.HostnameResolveMode.HappyEyeballs)
        .sslContext(context(caPem));
  }

  private static SSLContext context(@Nullable String caPem) {
    try {
      var factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      factory.init(caPem == null ? null : anchors(caPem));
      var context = SSLContext.getInstance("TLS");
      context.init(
          null,
          new TrustManager[] {
            new HostCheckingTrust((X509ExtendedTrustManager) factory.getTrustManagers()[0])
          },
          null);
      return context;
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalArgumentException("must hold PEM certificates (" + e.getMessage() + ")", e);
    }
  }

  private static KeyStore anchors(String pem) throws GeneralSecurityException, IOException {
    var store = KeyStore.getInstance(KeyStore.getDefaultType());
    store.load(null, null);
    for (var ca :
        CertificateFactory.getInstance("X.509")
            .generateCertificates(new ByteArrayInputStream(pem.getBytes(UTF_8)))) {
      store.setCertificateEntry("ca" + store.size(), ca);
    }
    if (store.size() == 0) {
      throw new CertificateException("none found");
    }
    return store;
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType, Socket socket)
      throws CertificateException {
    var tls = (SSLSocket) socket;
    var parameters = tls.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    tls.setSSLParameters(parameters);
    jdk.checkServerTrusted(chain, authType, socket);
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
      throws CertificateException {
    throw socketClientsOnly();
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType)
      throws CertificateException {
    throw socketClientsOnly();
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType, Socket socket)
      throws CertificateException {
    throw socketClientsOnly();
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
      throws CertificateException {
    throw socketClientsOnly();
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType)
      throws CertificateException {
    throw socketClientsOnly();
  }

  @Override
  public X509Certificate[] getAcceptedIssuers() {
    return jdk.getAcceptedIssuers();
  }

  private static CertificateException socketClientsOnly() {
    return new CertificateException(
        "only a server on a socket can be checked against its host name");
  }
}
