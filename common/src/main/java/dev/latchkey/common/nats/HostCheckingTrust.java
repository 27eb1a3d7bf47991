package dev.latchkey.common.nats;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.latchkey.common.runtime.Misconfigured;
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
final class HostCheckingTrust extends X509ExtendedTrustManager {
  private final X509ExtendedTrustManager jdk;

  private HostCheckingTrust(X509ExtendedTrustManager jdk) {
    this.jdk = jdk;
  }

  static SSLContext context(@Nullable String caPem) {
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
      throw new Misconfigured(
          "NATS_DEPLOYMENTS: ca_pem must hold PEM certificates (" + e.getMessage() + ")");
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
