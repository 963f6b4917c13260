<?xml version="1.0" encoding="UTF-8"?>
<root>
<head>
  <error_process>0</error_process>
  <result_method>0</result_method>
  <content_classification>99</content_classification>
  <request_kind>01</request_kind>
</head>
<body>
<site_id>SI/MIHON.REPO</site_id>
<content sequence="1">
  <doi>10.987654321/researchmap.presentations.320</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.320/</url>
  <title_list>
    <titles lang="ja">
      <title>ファイルから登録した架空の鉱物の発表</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
    </creator>
  </creator_list>
  <publication_date>
    <year>2023</year>
    <month>02</month>
    <day>03</day>
  </publication_date>
  <publisher>
    <publisher_name lang="ja">甲乙大学</publisher_name>
  </publisher>
  <relation_list>
    <related_content type="URL" relation="isSupplementedBy">https://repo.mihon-u.ac.jp/files/320.pdf</related_content>
  </relation_list>
  <alternate_identifier type="researchmap">researchmap:presentations:320</alternate_identifier>
</content>
</body>
</root>
