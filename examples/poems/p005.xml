<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="../schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="../schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="p005">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Vivamus, mea Lesbia</title>
        <author><persName key="catullus">Catullus</persName></author>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
        <respStmt xml:id="reviewer"><resp>Quality control</resp><name>The reviewer</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/poems/005/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Catullus, <title>Carmina</title> 5</bibl>
      </sourceDesc>
    </fileDesc>
    <revisionDesc>
      <change type="readyForPublicationTrans" when="2024-02-26" who="#reviewer">Text approved.</change>
      <change type="readyForPublicationMeta" when="2024-02-12" who="#reviewer">Header approved.</change>
      <change type="readyForQMTrans" when="2024-02-05" who="#editor">Names and notes marked up.</change>
      <change type="hasSimilia" when="2024-01-29" who="#editor">Parallel passages noted.</change>
      <change type="readyForQMMeta" when="2024-01-22" who="#editor">Header complete.</change>
      <change type="hasTranscript" when="2024-01-15" who="#editor">Text transcribed.</change>
      <change type="created" when="2024-01-08" who="#editor">File created.</change>
    </revisionDesc>
  </teiHeader>
  <text xml:lang="la">
    <body>
      <lg met="hendecasyllable">
        <l xml:id="l1" n="1">Vivamus, mea <persName key="lesbia">Lesbia</persName>, atque amemus,</l>
        <l xml:id="l2" n="2">rumoresque senum severiorum</l>
        <l xml:id="l3" n="3">omnes unius aestimemus assis.</l>
        <l xml:id="l4" n="4">soles occidere et redire possunt:</l>
        <l xml:id="l5" n="5">nobis cum semel occidit brevis lux,</l>
        <l xml:id="l6" n="6">nox est perpetua una dormienda.</l>
        <l xml:id="l7" n="7">da mi basia mille, deinde centum,</l>
        <l xml:id="l8" n="8">dein mille altera, dein secunda centum,</l>
        <l xml:id="l9" n="9">deinde usque altera mille, deinde centum.</l>
        <l xml:id="l10" n="10">dein, cum milia multa fecerimus,</l>
        <l xml:id="l11" n="11">conturbabimus illa, ne sciamus,</l>
        <l xml:id="l12" n="12">aut ne quis malus invidere possit,</l>
        <l xml:id="l13" n="13">cum tantum sciat esse basiorum.</l>
      </lg>
      <div type="commentary" xml:lang="en">
        <note type="comment" target="#l3">The as was a copper coin of little worth.</note>
        <note type="simile" target="#l4">Horace, <title>Odes</title> 4.7.13: <quote>damna tamen celeres reparant caelestia lunae</quote>.</note>
      </div>
    </body>
  </text>
</TEI>
