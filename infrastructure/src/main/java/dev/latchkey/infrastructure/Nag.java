package dev.latchkey.infrastructure;

import io.github.cdklabs.cdknag.NagPackSuppression;
import io.github.cdklabs.cdknag.NagSuppressions;
import java.util.List;
import software.constructs.IConstruct;

/** Exceptions to cdk-nag's AwsSolutions rules, each for one resource and with its reason. */
final class Nag {
  private Nag() {}

  /**
   * Accepts a finding.
   *
   * @param findings for a rule that has several to a resource, those that are accepted
   */
  static void accept(IConstruct resource, String rule, String reason, Object... findings) {
    NagSuppressions.addResourceSuppressions(
        resource,
        List.of(
            NagPackSuppression.builder()
                .id("AwsSolutions-" + rule)
                .reason(reason)
                .appliesTo(findings.length == 0 ? null : List.of(findings))
                .build()));
  }
}
