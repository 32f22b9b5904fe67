<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="../schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="../schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="p093">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Nil nimium studeo</title>
        <author><persName key="catullus">Catullus</persName></author>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
        <respStmt xml:id="reviewer"><resp>Quality control</resp><name>The reviewer</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/poems/093/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Catullus, <title>Carmina</title> 93</bibl>
      </sourceDesc>
    </fileDesc>
    <revisionDesc>
      <change type="hasTranscript" when="2024-04-01" who="#editor">Text transcribed.</change>
      <change type="created" when="2024-03-04" who="#editor">File created.</change>
    </revisionDesc>
  </teiHeader>
  <text xml:lang="la">
    <body>
      <lg met="elegiac">
        <l xml:id="l1" n="1">Nil nimium studeo, <persName key="???">Caesar</persName>, tibi velle placere,</l>
        <l xml:id="l2" n="2">nec scire utrum sis albus an ater homo.</l>
      </lg>
    </body>
  </text>
</TEI>
