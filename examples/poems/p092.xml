<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="../schema/edition.rnc" type="application/relax-ng-compact-syntax"?>
<?xml-model href="../schema/edition.sch" type="application/xml" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="p092">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title>Lesbia mi dicit semper male</title>
        <author><persName key="catullus">Catullus</persName></author>
        <respStmt xml:id="editor"><resp>Text and notes</resp><name>The editor</name></respStmt>
        <respStmt xml:id="reviewer"><resp>Quality control</resp><name>The reviewer</name></respStmt>
      </titleStmt>
      <publicationStmt>
        <publisher>The example edition</publisher>
        <idno type="URI">https://example.org/poems/092/tei</idno>
      </publicationStmt>
      <sourceDesc>
        <bibl>Catullus, <title>Carmina</title> 92</bibl>
      </sourceDesc>
    </fileDesc>
    <revisionDesc>
      <change type="hasTranscript" when="2024-03-11" who="#editor">Text transcribed.</change>
      <change type="created" when="2024-02-19" who="#editor">File created.</change>
    </revisionDesc>
  </teiHeader>
  <text xml:lang="la">
    <body>
      <lg met="elegiac">
        <l xml:id="l1" n="1"><persName key="lesbia">Lesbia</persName> mi dicit semper male nec tacet umquam</l>
        <l xml:id="l2" n="2">de me: <persName key="lesbia">Lesbia</persName> me dispeream nisi amat.</l>
        <l xml:id="l3" n="3">quo signo? quia sunt totidem mea: deprecor illam</l>
        <l xml:id="l4" n="4">assidue, verum dispeream nisi amo.</l>
      </lg>
    </body>
  </text>
</TEI>
