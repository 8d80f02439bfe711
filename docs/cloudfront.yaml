AWSTemplateFormatVersion: "2010-09-09"
Description: CloudFront and WAF in front of Latchkey. Deploy it in us-east-1, where their certificates and rules live.

Parameters:
  DomainName: {Type: String, Description: The host of Latchkey's PublicUrl.}
  CertificateArn: {Type: String}
  ApiHost: {Type: String, Description: The host of Latchkey's ApiEndpoint output.}
  ProxySecret: {Type: String, NoEcho: true, MinLength: 32}

Resources:
  Rules:
    Type: AWS::WAFv2::WebACL
    Properties:
      Scope: CLOUDFRONT
      DefaultAction: {Allow: {}}
      VisibilityConfig: {MetricName: latchkey, CloudWatchMetricsEnabled: true, SampledRequestsEnabled: false}
      Rules:
        - Name: flood
          Priority: 0
          Action: {Block: {}}
          Statement: {RateBasedStatement: {AggregateKeyType: IP, Limit: 2000}}
          VisibilityConfig: {MetricName: flood, CloudWatchMetricsEnabled: true, SampledRequestsEnabled: false}

  Distribution:
    Type: AWS::CloudFront::Distribution
    Properties:
      DistributionConfig:
        Enabled: true
        Aliases: [!Ref DomainName]
        WebACLId: !GetAtt Rules.Arn
        ViewerCertificate: {AcmCertificateArn: !Ref CertificateArn, SslSupportMethod: sni-only, MinimumProtocolVersion: TLSv1.2_2021}
        Origins:
          - Id: api
            DomainName: !Ref ApiHost
            CustomOriginConfig: {OriginProtocolPolicy: https-only}
            OriginCustomHeaders: [{HeaderName: X-Latchkey-Proxy-Secret, HeaderValue: !Ref ProxySecret}]
        DefaultCacheBehavior:
          TargetOriginId: api
          ViewerProtocolPolicy: https-only
          AllowedMethods: [GET, HEAD, OPTIONS, PUT, PATCH, POST, DELETE]
          # AWS's managed CachingDisabled and AllViewerExceptHostHeader.
          CachePolicyId: 4135ea2d-6df8-44a3-9df3-4b5a84be39ad
          OriginRequestPolicyId: b689b0a8-53d0-40ab-baf2-68738e2966ac
