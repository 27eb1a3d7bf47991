<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.latchkey</groupId>
    <artifactId>latchkey</artifactId>
    <version>1.0.0</version>
  </parent>
  <artifactId>latchkey-infrastructure</artifactId>
  <description>The CDK app.</description>
  <dependencies>
    <dependency>
      <groupId>dev.latchkey</groupId>
      <artifactId>latchkey-functions</artifactId>
    </dependency>
  </dependencies>
</project>
