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
  <doi>10.987654321/researchmap.research_projects.201</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.research_projects.201/</url>
  <title_list>
    <titles lang="ja">
      <title>架空の湖の生態系を調べる</title>
    </titles>
    <titles lang="en">
      <title>The ecology of an imaginary lake</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
      <names lang="en">
        <last_name>Kono</last_name>
        <first_name>Ichiro</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">甲乙大学</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00333</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.3.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/kono</id_code>
      </researcher_id>
    </creator>
    <creator sequence="2" type="person">
      <names lang="ja">
        <last_name>乙川</last_name>
        <first_name>二葉</first_name>
      </names>
      <names lang="en">
        <last_name>Otokawa</last_name>
        <first_name>Futaba</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="en">Quillon Institute of Technology</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00139</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.1.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/otokawa</id_code>
      </researcher_id>
    </creator>
  </creator_list>
  <publication_date>
    <year>2022</year>
    <month>04</month>
  </publication_date>
  <publisher>
    <publisher_name lang="ja">甲乙大学</publisher_name>
  </publisher>
  <relation_list>
    <related_content type="DOI" relation="hasPart">10.987654321/researchmap.presentations.301</related_content>
    <related_content type="DOI" relation="hasPart">10.987654321/researchmap.presentations.317</related_content>
    <related_content type="URL" relation="hasRelatedMaterial">https://lake.mihon-u.ac.jp/</related_content>
  </relation_list>
  <alternate_identifier type="researchmap">researchmap:research_projects:201</alternate_identifier>
  <fund_list>
    <fund>
      <funder_name lang="ja">日本学術振興会</funder_name>
      <funder_identifier type="FundRef">https://doi.org/10.13039/501100001691</funder_identifier>
      <funder_identifier type="ROR">https://ror.org/00hhkn466</funder_identifier>
      <award_number_group>
        <award_number>JP22K00000</award_number>
      </award_number_group>
    </fund>
  </fund_list>
</content>
<content sequence="2">
  <doi>10.987654321/researchmap.presentations.301</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.301/</url>
  <title_list>
    <titles lang="ja">
      <title>架空の湖における見本プランクトンの季節変動と水温の関係</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
      <names lang="en">
        <last_name>Kono</last_name>
        <first_name>Ichiro</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">甲乙大学</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00333</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.3.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/kono</id_code>
      </researcher_id>
    </creator>
    <creator sequence="2" type="person">
      <names lang="ja">
        <last_name>乙川</last_name>
        <first_name>二葉</first_name>
      </names>
      <names lang="en">
        <last_name>Otokawa</last_name>
        <first_name>Futaba</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="en">Quillon Institute of Technology</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00139</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.1.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/otokawa</id_code>
      </researcher_id>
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
    <related_content type="DOI" relation="isPartOf">10.987654321/researchmap.research_projects.201</related_content>
    <related_content type="URL" relation="isSupplementedBy">https://repo.mihon-u.ac.jp/files/301.pdf</related_content>
    <related_content type="URL" relation="isSupplementedBy">https://repo.mihon-u.ac.jp/files/302.pdf</related_content>
  </relation_list>
  <alternate_identifier type="researchmap">researchmap:presentations:301</alternate_identifier>
  <fund_list>
    <fund>
      <funder_name lang="ja">日本学術振興会</funder_name>
      <funder_identifier type="FundRef">https://doi.org/10.13039/501100001691</funder_identifier>
      <funder_identifier type="ROR">https://ror.org/00hhkn466</funder_identifier>
      <award_number_group>
        <award_number>JP22K00000</award_number>
      </award_number_group>
    </fund>
  </fund_list>
</content>
<content sequence="3">
  <doi>10.987654321/researchmap.presentations.303</doi>
  <url>https://library.mihon-u.ac.jp/items/303</url>
  <title_list>
    <titles lang="ja">
      <title>砂丘の移動を十年測る</title>
    </titles>
    <titles lang="en">
      <title>Ten years of dunes</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
      <names lang="en">
        <last_name>Kono</last_name>
        <first_name>Ichiro</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">甲乙大学</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00333</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.3.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/kono</id_code>
      </researcher_id>
    </creator>
  </creator_list>
  <publication_date>
    <year>2023</year>
    <month>02</month>
    <day>05</day>
  </publication_date>
  <publisher>
    <publisher_name lang="ja">丙丁学会</publisher_name>
  </publisher>
  <relation_list>
    <related_content type="URL" relation="isSupplementedBy">https://repo.mihon-u.ac.jp/files/303.pdf</related_content>
  </relation_list>
  <alternate_identifier type="researchmap">researchmap:presentations:303</alternate_identifier>
</content>
<content sequence="4">
  <doi>10.987654321/researchmap.presentations.304</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.304/</url>
  <title_list>
    <titles lang="ja">
      <title>雲の高さと &lt;b&gt; &amp; "風"</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>丙山</last_name>
        <first_name>三郎</first_name>
      </names>
      <names lang="en">
        <last_name>Heiyama</last_name>
        <first_name>Saburo</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">丙丁研究所</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00236</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.2.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="ORCID">https://orcid.org/0000-0002-1825-0097</id_code>
        <id_code type="RESEARCHMAP">https://researchmap.jp/heiyama</id_code>
        <id_code type="ERAD">00000003</id_code>
      </researcher_id>
    </creator>
    <creator sequence="2" type="institute">
      <names lang="ja">
        <first_name>見本研究会</first_name>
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
    <related_content type="DOI" relation="isPartOf">10.5555/abc</related_content>
    <related_content type="URL" relation="references">https://data.mihon-u.ac.jp/1</related_content>
  </relation_list>
  <alternate_identifier type="researchmap">researchmap:presentations:304</alternate_identifier>
  <fund_list>
    <fund>
      <funder_name lang="ja">丙丁財団</funder_name>
      <award_number_group>
        <award_number>A-1</award_number>
      </award_number_group>
    </fund>
    <fund>
      <funder_name lang="ja">日本学術振興会</funder_name>
      <funder_identifier type="FundRef">https://doi.org/10.13039/501100001691</funder_identifier>
      <funder_identifier type="ROR">https://ror.org/00hhkn466</funder_identifier>
      <award_number_group>
        <award_number>JP21K00000</award_number>
      </award_number_group>
    </fund>
  </fund_list>
</content>
<content sequence="5">
  <doi>10.987654321/researchmap.presentations.310</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.310/</url>
  <title_list>
    <titles lang="ja">
      <title>同じ題の二つの講演</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
      <names lang="en">
        <last_name>Kono</last_name>
        <first_name>Ichiro</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">甲乙大学</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00333</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.3.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/kono</id_code>
      </researcher_id>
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
    <related_content type="URL" relation="isSupplementedBy">https://repo.mihon-u.ac.jp/files/310.pdf</related_content>
  </relation_list>
  <alternate_identifier type="researchmap">researchmap:presentations:310</alternate_identifier>
</content>
<content sequence="6">
  <doi>10.987654321/researchmap.presentations.311</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.311/</url>
  <title_list>
    <titles lang="ja">
      <title>同じ題の二つの講演</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
      <names lang="en">
        <last_name>Kono</last_name>
        <first_name>Ichiro</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">甲乙大学</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00333</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.3.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/kono</id_code>
      </researcher_id>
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
    <related_content type="URL" relation="isSupplementedBy">https://repo.mihon-u.ac.jp/files/311.pdf</related_content>
  </relation_list>
  <alternate_identifier type="researchmap">researchmap:presentations:311</alternate_identifier>
</content>
<content sequence="7">
  <doi>10.987654321/researchmap.presentations.313</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.313/</url>
  <title_list>
    <titles lang="ja">
      <title>承認した発表</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
      <names lang="en">
        <last_name>Kono</last_name>
        <first_name>Ichiro</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">甲乙大学</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00333</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.3.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/kono</id_code>
      </researcher_id>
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
  <alternate_identifier type="researchmap">researchmap:presentations:313</alternate_identifier>
</content>
<content sequence="8">
  <doi>10.987654321/researchmap.presentations.314</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.314/</url>
  <title_list>
    <titles lang="ja">
      <title>氷河の色を数え直す</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
      <names lang="en">
        <last_name>Kono</last_name>
        <first_name>Ichiro</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">甲乙大学</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00333</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.3.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/kono</id_code>
      </researcher_id>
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
    <related_content type="URL" relation="isSupplementedBy">https://repo.mihon-u.ac.jp/files/314.pdf</related_content>
  </relation_list>
  <alternate_identifier type="researchmap">researchmap:presentations:314</alternate_identifier>
</content>
<content sequence="9">
  <doi>10.987654321/researchmap.presentations.316</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.316/</url>
  <title_list>
    <titles lang="ja">
      <title>苔の名前</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
      <names lang="en">
        <last_name>Kono</last_name>
        <first_name>Ichiro</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">甲乙大学</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00333</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.3.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/kono</id_code>
      </researcher_id>
    </creator>
    <creator sequence="2" type="person">
      <names lang="ja">
        <last_name>丁田</last_name>
        <first_name>四郎</first_name>
      </names>
      <names lang="en">
        <last_name>Teida</last_name>
        <first_name>Shiro</first_name>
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
    <related_content type="URL" relation="isSupplementedBy">https://repo.mihon-u.ac.jp/files/316.pdf</related_content>
  </relation_list>
  <alternate_identifier type="researchmap">researchmap:presentations:316</alternate_identifier>
</content>
<content sequence="10">
  <doi>10.987654321/researchmap.presentations.317</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.317/</url>
  <title_list>
    <titles lang="ja">
      <title>助成を外した発表</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
      <names lang="en">
        <last_name>Kono</last_name>
        <first_name>Ichiro</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">甲乙大学</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00333</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.3.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/kono</id_code>
      </researcher_id>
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
    <related_content type="DOI" relation="isPartOf">10.987654321/researchmap.research_projects.201</related_content>
    <related_content type="URL" relation="isSupplementedBy">https://repo.mihon-u.ac.jp/files/317.pdf</related_content>
  </relation_list>
  <alternate_identifier type="researchmap">researchmap:presentations:317</alternate_identifier>
</content>
<content sequence="11">
  <doi>10.987654321/researchmap.presentations.318</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.318/</url>
  <title_list>
    <titles lang="ja">
      <title>承認していない報告</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
      <names lang="en">
        <last_name>Kono</last_name>
        <first_name>Ichiro</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">甲乙大学</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00333</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.3.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/kono</id_code>
      </researcher_id>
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
  <alternate_identifier type="researchmap">researchmap:presentations:318</alternate_identifier>
</content>
<content sequence="12">
  <doi>10.987654321/researchmap.presentations.308</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.308/</url>
  <title_list>
    <titles lang="ja">
      <title>拒否された発表</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
      <names lang="en">
        <last_name>Kono</last_name>
        <first_name>Ichiro</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">甲乙大学</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00333</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.3.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/kono</id_code>
      </researcher_id>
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
    <related_content type="URL" relation="isSupplementedBy">https://repo.mihon-u.ac.jp/files/308.pdf</related_content>
  </relation_list>
  <alternate_identifier type="researchmap">researchmap:presentations:308</alternate_identifier>
</content>
<content sequence="13">
  <doi>10.987654321/researchmap.presentations.309</doi>
  <url>https://repo.mihon-u.ac.jp/doi/researchmap.presentations.309/</url>
  <title_list>
    <titles lang="ja">
      <title>応答のなかった講演</title>
    </titles>
  </title_list>
  <creator_list>
    <creator sequence="1" type="person">
      <names lang="ja">
        <last_name>甲野</last_name>
        <first_name>一郎</first_name>
      </names>
      <names lang="en">
        <last_name>Kono</last_name>
        <first_name>Ichiro</first_name>
      </names>
      <affiliations>
        <affiliation sequence="1">
          <affiliation_name lang="ja">甲乙大学</affiliation_name>
          <affiliation_identifier type="ROR" scheme_uri="https://ror.org/">https://ror.org/0zzz00333</affiliation_identifier>
          <affiliation_identifier type="GRID" scheme_uri="https://grid.ac/">https://grid.ac/institutes/grid.3.a</affiliation_identifier>
        </affiliation>
      </affiliations>
      <researcher_id>
        <id_code type="RESEARCHMAP">https://researchmap.jp/kono</id_code>
      </researcher_id>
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
    <related_content type="URL" relation="isSupplementedBy">https://repo.mihon-u.ac.jp/files/309.pdf</related_content>
  </relation_list>
  <alternate_identifier type="researchmap">researchmap:presentations:309</alternate_identifier>
</content>
</body>
</root>
