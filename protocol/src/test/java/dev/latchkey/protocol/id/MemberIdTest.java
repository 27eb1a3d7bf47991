package dev.latchkey.protocol.id;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.latchkey.protocol.Json;
import org.junit.jupiter.api.Test;

class MemberIdTest {
  @Test
  void namesBothNamespaces() {
    var member = new MemberId(" m-1 ");

    assertThat(member.ownerSpace()).isEqualTo("OwnerSpace.m-1");
    assertThat(member.messageSpace()).isEqualTo("MessageSpace.m-1");
  }

  @Test
  void isCheckedTextInJson() {
    assertThat(Json.write(Json.read("\"m-1\"", MemberId.class))).isEqualTo("\"m-1\"");
    assertThatThrownBy(() -> Json.read("\"*\"", MemberId.class)).hasMessage("not a valid MemberId");
  }
}
